#pragma once

#include <cstdint>

// Every constant that the accuracy promise rests on. An error e in z(n) acts like moving c by e / |dz/dc|, so all
// errors are measured as displacements, in pixels. They are estimates with margins, not proofs: docs/algorithms.md
// derives them, and tests/formula measures each against MPFR.
namespace hadal::detail::error_budget {

// Direct iteration in floats or doubles has one source of error, rounding, and may spend the whole tolerance on it.
// The roundings of a whole orbit are taken to weigh as much as 2^6 roundings of c.
inline constexpr double direct_rounding_bits = 6;
// A step of another formula rounds more often than a square does, and is taken to err by so many bits more.
inline constexpr int stepwise_rounding_bits = 2;

// Perturbation divides the tolerance into these shares.
inline constexpr double reference_share = 1.0 / 8;  // The reference orbit, its compression, and the rounding of deltas.
inline constexpr double bla_v_share = 1.0 / 4;      // The terms of BLA series that are left out: in v alone,
inline constexpr double bla_c_share = 1.0 / 16;     // and with dc.
inline constexpr double transformation_share = 1.0 / 4;
inline constexpr double direct_tail_share = 1.0 / 4;
// Where an orbit can escape and come back, the edges of several bands may coincide, and roundings could then give a
// count that no point has. So a point escapes at count n if it is within this share, over n, of the edge: of edges that
// coincide, the first always wins.
inline constexpr double first_edge_share = 1.0 / 16;
static_assert(reference_share + bla_v_share + bla_c_share + transformation_share + direct_tail_share +
                  first_edge_share <=
              1);

// A reference orbit resolves this share of its view's height: 20 bits for the tallest image, and 20 for the least
// tolerance. So one orbit serves every size.
inline constexpr int reference_resolution_bits = 40;
// With 36 bits more, the roundings of 2^33 iterations stay within the share even if all have the same sign.
inline constexpr int reference_guard_bits = reference_resolution_bits + 36;
// Tapering stops here, which leaves a point of size 2^-27 its 53 bits.
inline constexpr std::int64_t least_reference_bits = 80;
// A skipped pass may err as much as the roundings of its iterations could, with so many bits more. They allow for a
// derivative that is 2^8 less than in the first pass, for orbits of 2^38 iterations, and for passes within passes.
inline constexpr std::int64_t pass_guard_bits = 16;
// A pass is skipped only where the BLA series of the first one serves it, with errors of 40 x^4 and x y that are about
// those of a waypoint. Here x and y are those of a delta as large as Z. So any delta for which the series is not valid
// is about that large, and can rebase without loss.
inline constexpr double greatest_pass_x = 0x1p-12;
inline constexpr double greatest_pass_xy = 0x1p-44;
// The relative error of a decompressed point, which a delta takes on in each plain iteration. In the corner of a 1080p
// image that is 6e-11 pixels. Far along a long orbit the looser bound stores a third less.
inline constexpr double waypoint_error = 0x1p-44;
inline constexpr double late_waypoint_error = 0x1p-40;
inline constexpr std::int64_t late_waypoint_index = 1 << 22;
// With reflections, the two parts of dz/dc may cancel until a stretch of 1e4 magnifies this error by 1e8.
inline constexpr double folded_waypoint_error = 0x1p-50;
// The argument of a fold is stored if it is so many bits below the other part. Otherwise it is right to 2^-40.
inline constexpr std::int64_t crease_bits = 10;
// A reflection makes dz/dc a matrix, of which only the greatest gain is followed. A point whose count changes mostly
// along the other axis suffers more from an error, so all errors are taken to weigh so many times as much.
inline constexpr double reflection_weight = 16;
// In a Julia set, the pixel that passes nearest to zero is taken to miss it by this many bits less than the view does.
// One that comes nearer still is within the tolerance of a point that does not.
inline constexpr std::int64_t julia_pass_bits = 20;
// Nearer than this to the edge of the escape region, the test uses the big numbers. A delta that reaches the edge from
// farther off is 2^27 times the error of a decompressed point of size 2.
inline constexpr double graze_clearance = 0x1p-16;
// Deltas are plain doubles above 2^-900. Underflow at 2^-1022 is then 69 bits below their last digit.
inline constexpr std::int64_t least_plain_exponent = -900;

// The terms that a BLA series leaves out are v_remainder x^4 + c_remainder (x y + y^2) of its result, or less in 999 of
// 1000 random runs. The medians are 0.5 and 2, and the worst of 20,000 were 10.5 and 29.
inline constexpr double v_remainder = 8;
inline constexpr double c_remainder = 12;
// A step's error falls as the fourth power of the delta, and deltas grow along the orbit. So only a point's last steps
// come near their bound, and all of them together are taken to weigh as much as two. The terms in y do not
// shrink with the delta, but are near their bound only in the corners of the view.
inline constexpr double bla_steps_at_bound = 2;
// However loose the tolerance, this keeps x and y below 1/32, where the estimate of the remainder holds.
inline constexpr double greatest_bla_error = 0x1p-20;
// A delta may go this share of the way to a fold, by its linear part. The higher terms add less than a sixteenth.
inline constexpr double fold_margin = 0.875;

// Without the monitor, the errors of all steps of an approximation transformation are taken to weigh as much as those
// of so many first steps. Later steps weigh less, since the derivative grows.
inline constexpr double transformation_steps_at_bound = 8;
// The monitor adds up the cost of every fourth step, and so sees a quarter of it.
inline constexpr int monitor_interval = 4;
// A point that has overspent is proved interior only if its error has stayed below this, where it is still linear.
inline constexpr double lost_error = 0x1p-24;
// A step in double-double errs by 2^-98 at most while |z| <= 2, which is this share of a step in doubles.
inline constexpr double double_double_error = 0x1p-46;
// Of the direct tail's budget, this is for the steps in double-double.
inline constexpr double double_double_share = 1.0 / 16;

}  // namespace hadal::detail::error_budget
