#include "engine/verify/probe.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

#include "engine/verify/attractor.hpp"
#include "engine/verify/rule.hpp"

namespace hadal::detail {

// The border of a band, as the derivative predicts it.
struct BandEdge {
  double length;  // Pixels.
  Complex direction;
};

namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr std::int64_t offset_bits = 256;  // Places a point to 2^-230 pixels.
// These bound the work for a pixel. Where there are more, find_witness makes up for those left out.
constexpr std::size_t most_edges = 8;
constexpr std::size_t most_bands = 8;

// The search for a value looks in so many directions. It gives one up after so many halvings that find no new count,
// which is as far as offset_bits resolve.
constexpr int rays = 8;
constexpr int idle_halvings = 220;

// Rays are turned off the axes, along which edges and folds often run.
Complex ray_direction(int ray) { return turned_by(360 * (ray + 0.3) / rays); }

BigComplex big_shift(Complex shift, std::int64_t bits = offset_bits) {
  return {BigFloat(shift.re, bits), BigFloat(shift.im, bits)};
}

BigComplex turn_of(double degrees) {
  BigFloat angle(0.0, offset_bits);
  mpfr_const_pi(angle.get(), MPFR_RNDN);
  angle = angle * BigFloat(degrees, offset_bits) / BigFloat(180.0, offset_bits);
  BigComplex turn{angle, angle};
  mpfr_sin_cos(turn.im.get(), turn.re.get(), angle.get(), MPFR_RNDN);
  return turn;
}

FloatExp size_of_terms(const Scene& scene, const FloatExp& step) {
  const FloatExp centre = abs(to_floatexp(BigComplex{BigFloat(scene.view.re, 53), BigFloat(scene.view.im, 53)}));
  return centre + step * (scene.view.stretching().greatest_gain() * (scene.image.width + scene.image.height)) +
         FloatExp(PlainOrbit::radius_of_no_return);
}

// Multiplies the part of the offset that lies along the direction by the factor, and divides the rest by it.
BigComplex stretched(const BigComplex& offset, double factor, const BigComplex& direction) {
  if (factor == 1) return offset;
  const BigFloat big_factor(factor, 53);
  const BigFloat along = (offset.re * direction.re + offset.im * direction.im) * big_factor;
  const BigFloat across = (offset.im * direction.re - offset.re * direction.im) / big_factor;
  return product({along, across}, direction);
}

// a / b, kept within the greatest distance.
double ratio(const FloatExp& a, const FloatExp& b) {
  return b.is_zero() ? greatest_distance : std::min((a * reciprocal(b)).plain(), greatest_distance);
}

// The gradient of |z| by pixels. `slope` is the derivative of z by pixels, and z is not zero.
ComplexExp modulus_gradient(const PlainOrbit& orbit, const LinearMap& slope) {
  const Complex outward = orbit.z().mantissa();
  return transposed(slope)(ComplexExp(outward * (1 / abs(outward))));
}

// Keeps the nearest of the places within the tolerance where this step's escape test turns.
void note_edge(const PlainOrbit& orbit, const LinearMap& slope, double tolerance, std::vector<BandEdge>& edges) {
  const Escape& escape = orbit.escape();
  if (orbit.z().is_zero()) return;
  const Complex z = orbit.z().mantissa();
  const ComplexExp gradient = escape.norm == EscapeNorm::manhattan
                                  ? transposed(slope)(ComplexExp({std::copysign(1.0, z.re), std::copysign(1.0, z.im)}))
                                  : modulus_gradient(orbit, slope);
  const FloatExp norm_change = abs(gradient);
  if (norm_change * (2 * tolerance) < std::min(abs(orbit.excess()), orbit.modulus())) return;

  // A large z is nearer to exponential in the place than to linear.
  const FloatExp size = orbit.escape_norm();
  const double log_ratio = (log2_abs(size) - std::log2(escape.radius)) * std::numbers::ln2;
  const bool linear = size.plain() < PlainOrbit::radius_of_no_return || std::abs(log_ratio) < 1e-6;
  const double length = ratio(abs(linear ? orbit.excess() : size * log_ratio), norm_change);
  if (length > tolerance) return;

  const Complex way = gradient.mantissa() * (FloatExp() < orbit.excess() ? -1.0 : 1.0);
  const BandEdge edge{length, way * (1 / abs(way))};
  const auto nearer = [](const BandEdge& a, const BandEdge& b) { return a.length < b.length; };
  edges.insert(std::upper_bound(edges.begin(), edges.end(), edge, nearer), edge);
  if (edges.size() > most_edges) edges.pop_back();
}

}  // namespace

struct Prober::IteratedPoint {
  Witness witness{Fate::lasts, infinity, greatest_distance, 0};
  Complex shift{0, 0};
  std::int64_t count = 0;  // Zero without escape.
  std::vector<BandEdge> edges;
  bool precise = true;
  bool decided = true;  // Whether the roundings are too small to have changed any escape test.
  bool linear = true;   // Whether the derivative holds for all points within the tolerance.
};

Prober::Prober(const Scene& scene, std::int64_t spare_bits)
    : scene_(scene),
      step_(BigFloat(4.0, offset_bits) / BigFloat(scene.view.zoom, offset_bits) /
            BigFloat(static_cast<double>(scene.image.height), offset_bits)),
      turn_(turn_of(scene.view.rotation)),
      stretch_direction_(product(turn_, turn_of(scene.view.stretch_angle))),
      stretch_{scene.view.stretch, to_floatexp(stretch_direction_).plain()},
      size_(size_of_terms(scene, to_floatexp(step_))),
      bits_(std::max<std::int64_t>(
          size_.exponent() - to_floatexp(step_).exponent() + exponent_of(stretch_.greatest_gain()) + spare_bits, 120)),
      centre_{BigFloat(scene.view.re, bits_), BigFloat(scene.view.im, bits_)} {}

BigComplex Prober::place(Pixel pixel, const BigComplex& shift, std::int64_t bits) const {
  const BigFloat u(pixel.x + 0.5 - scene_.image.width / 2.0, 53);
  const BigFloat v((scene_.image.height / 2.0 - pixel.y - 0.5) * (scene_.view.flip ? -1 : 1), 53);
  const auto part = [&](const Decimal& exact, const BigFloat& rounded, const BigFloat& pixels) {
    return BigFloat((bits == bits_ ? rounded : BigFloat(exact, bits)) + pixels * step_, bits);
  };
  const BigComplex offset = stretched(sum(product({u, v}, turn_), shift), scene_.view.stretch, stretch_direction_);
  return {part(scene_.view.re, centre_.re, offset.re), part(scene_.view.im, centre_.im, offset.im)};
}

Prober::IteratedPoint Prober::iterate_at(const BigComplex& place, Complex shift, const Job& job) const {
  const WrittenFormula& formula = scene_.iteration.formula.written();
  const Escape& escape = scene_.iteration.escape;
  const double tolerance = scene_.iteration.tolerance;
  const std::int64_t limit = scene_.iteration.limit.value();  // NOLINT(bugprone-unchecked-optional-access)
  const FloatExp step = to_floatexp(step_);
  const LinearMap to_plane = to_complex(step) * stretch_.as_map();
  PlainOrbit orbit(formula, {place, size_ * FloatExp(4, -place.re.bits())}, escape);
  AttractorSearch cycles(orbit);
  LinearMap slope = formula.julia ? to_plane : LinearMap{};  // Of z, by pixels.
  FloatExp spread = slope.greatest_gain() * tolerance;       // Of the orbits within the tolerance.
  IteratedPoint point;
  point.shift = shift;
  Witness& witness = point.witness;
  witness.offset = abs(point.shift);

  for (std::int64_t n = 1; n <= limit; ++n) {
    job.throw_if_stopped();
    // Up to a spread of a thousandth of z, a square is linear to a thousandth. Higher powers show in the next z.
    point.linear = point.linear && !(orbit.modulus() < spread * 0x1p10);
    orbit.step();
    point.linear = point.linear && !orbit.was_near_fold(spread * 2.0);
    slope = formula.julia ? orbit.carried(slope) : orbit.carried(slope) + to_plane;
    const FloatExp gain = slope.greatest_gain();
    spread = gain * tolerance;
    // The roundings must weigh no more than a millionth of the tolerance, or else vanish beside z.
    point.precise = orbit.error() < std::max(spread * 0x1p-20, orbit.modulus() * 0x1p-60);
    point.decided = point.decided && orbit.error() * 2.0 < abs(orbit.excess());
    if (has_jumps(escape)) note_edge(orbit, slope, tolerance, point.edges);

    if (FloatExp() < orbit.excess()) {
      const double bits_of_z = log2_abs(orbit.modulus());
      point.count = n;
      witness.fate = Fate::escapes;
      witness.smooth = plain_smooth_count(formula.steps, n, bits_of_z);
      witness.distance = ratio(orbit.modulus() * (bits_of_z * std::log(2.0)), abs(modulus_gradient(orbit, slope)));
      break;
    }
    witness.distance = std::min(witness.distance, ratio(orbit.modulus(), gain));
    // The points within the tolerance, or the roundings, have scattered over 4096 times the set: no later step makes
    // this one less chaotic, or more precise.
    const FloatExp scattered = (orbit.modulus() + FloatExp(PlainOrbit::radius_of_no_return)) * 0x1p12;
    if (scattered < std::max(spread, orbit.error())) break;
    if (const std::optional<Attractor> attractor = cycles.after_step(orbit, n == limit, job)) {
      witness.fate = Fate::attracted;
      witness.distance =
          attractor->depth ? ratio(*attractor->depth, step * stretch_.greatest_gain()) : greatest_distance;
      point.precise = true;  // The proof allows for the roundings.
      point.linear = attractor->depth.has_value();
      break;
    }
  }
  return point;
}

// On a tangent to the edge, the square of a pixel's size decides a test. What twice the bits leave open is a tie.
// A shallow view still gets 960 more, which is four rounds of the doubling below.
// Near zero, a step of a Julia set raises the distance between two pixels to its degree.
std::int64_t Prober::most_bits() const {
  const WrittenFormula& formula = scene_.iteration.formula.written();
  const int degree = formula.julia ? std::ranges::max_element(formula.steps, {}, &Step::degree)->degree : 1;
  return degree * bits_ + std::max<std::int64_t>(960, bits_);
}

Prober::IteratedPoint Prober::iterate(Pixel pixel, const BigComplex& shift, const Job& job) const {
  for (std::int64_t bits = bits_;; bits = std::min(2 * bits - bits_ + 64, most_bits())) {
    IteratedPoint point = iterate_at(place(pixel, shift, bits), to_floatexp(shift).plain(), job);
    if (point.precise && (point.decided || bits == most_bits())) return point;
    if (bits == most_bits()) break;
  }
  IteratedPoint lost;
  lost.witness.distance = 0;
  return lost;
}

// A point such as -2 or i stays on the edge for ever, though all its neighbours escape. No bisection would land on it,
// but a renderer's rounding does. So this rounds the centre to as few bits as the tolerance allows.
Prober::IteratedPoint Prober::iterate_short_fraction(Pixel pixel, const Job& job) const {
  const BigComplex centre = place(pixel, big_shift({0, 0}), most_bits());
  const FloatExp step = to_floatexp(step_);
  const std::int64_t unit = (step * (scene_.iteration.tolerance / stretch_.greatest_gain())).exponent();
  BigComplex c = centre;
  for (BigFloat* part : {&c.re, &c.im}) {
    mpfr_mul_2si(part->get(), part->get(), -unit, MPFR_RNDN);
    mpfr_rint(part->get(), part->get(), MPFR_RNDN);
    mpfr_mul_2si(part->get(), part->get(), unit, MPFR_RNDN);
  }
  const BigComplex shift = stretched(difference(c, centre), 1 / scene_.view.stretch, stretch_direction_);
  return iterate_at(c, (to_floatexp(shift) * to_complex(reciprocal(step))).plain(), job);
}

Probe Prober::probe(Pixel pixel, const Job& job) const {
  const double tolerance = scene_.iteration.tolerance;
  const auto chaotic = [&](const IteratedPoint& point) {
    return point.witness.offset + point.witness.distance < tolerance;
  };
  Probe chaos{pixel, {Fate::chaotic, infinity, 0, 0}, {}};
  std::vector<IteratedPoint> bands{iterate(pixel, big_shift({0, 0}), job)};
  if (chaotic(bands[0])) return chaos;

  // The derivative only says where to look. A band counts once plain iteration has found a point in it.
  Probe probe{pixel, bands[0].witness, {}};
  for (std::size_t from = 0; from < bands.size(); ++from) {
    for (const BandEdge& edge : std::vector(bands[from].edges)) {
      for (const double beyond : {1.01, 1.25, 2.0}) {  // Just past the predicted edge, then farther in case it curves.
        const Complex shift = bands[from].shift + edge.direction * (edge.length * beyond + tolerance * 0x1p-16);
        if (abs(shift) > tolerance || bands.size() == most_bands) break;
        IteratedPoint other = iterate(pixel, big_shift(shift), job);
        if (chaotic(other)) return chaos;
        if (other.count == bands[from].count) continue;
        if (std::none_of(bands.begin(), bands.end(),
                         [&](const IteratedPoint& band) { return band.count == other.count; })) {
          probe.neighbours.push_back(other.witness);
          bands.push_back(std::move(other));
        }
        break;
      }
    }
  }
  return probe;
}

bool Prober::is_right_by(const Witness& witness, double smooth) const {
  return judge_value(smooth, {{}, witness, {}}, scene_.iteration).judgement == Judgement::right;
}

std::optional<Witness> Prober::find_witness(Pixel pixel, double smooth, const Job& job) const {
  // For an unstretched view of the Mandelbrot set, the distance bounds how far the slope holds (Koebe).
  const bool trusts_distance = is_mandelbrot_set(scene_.iteration.formula.written()) && scene_.view.stretch == 1;
  const bool jumps = has_jumps(scene_.iteration.escape);
  if (trusts_distance && !jumps) return {};
  const IteratedPoint centre = iterate(pixel, big_shift({0, 0}), job);
  if (centre.linear && !jumps) return {};

  const IteratedPoint rounded = iterate_short_fraction(pixel, job);
  if (rounded.precise && is_right_by(rounded.witness, smooth)) return rounded.witness;
  // A ridge along a fold is higher than the ends of the rays on both sides, but their middles' slopes lead up to it.
  for (int ray = 0; ray < rays && !trusts_distance && !centre.linear; ++ray) {
    const IteratedPoint middle = iterate(pixel, big_shift(ray_direction(ray) * (scene_.iteration.tolerance / 2)), job);
    if (is_right_by(middle.witness, smooth)) return middle.witness;
  }
  return search_rays(pixel, smooth, centre, job);
}

// Bisects each ray whose ends have values on both sides of this one.
std::optional<Witness> Prober::search_rays(Pixel pixel, double smooth, const IteratedPoint& centre,
                                           const Job& job) const {
  const BigFloat half(0.5, offset_bits);
  // On a tangent to the edge, bands pile up down to the square of a pixel's size.
  const std::int64_t most_halvings = idle_halvings + bits_;
  const std::int64_t shift_bits = offset_bits + bits_;
  for (int ray = 0; ray < rays; ++ray) {
    // The value lies between those of `inner` and `outer`.
    BigComplex inner = big_shift({0, 0}, shift_bits);
    BigComplex outer = big_shift(ray_direction(ray) * (0.99 * scene_.iteration.tolerance), shift_bits);
    BigComplex tried = outer;
    std::set<std::int64_t> counts;
    bool has_left_centre = false;  // Until then, the bands may still lie nearer to it.
    for (std::int64_t halving = 0, last_new = 0; halving < std::min(last_new + idle_halvings, most_halvings);
         ++halving) {
      const IteratedPoint point = iterate(pixel, tried, job);
      if (is_right_by(point.witness, smooth)) return point.witness;
      if (counts.insert(point.count).second || !has_left_centre) last_new = halving;
      const bool is_like_centre = (point.witness.smooth < smooth) == (centre.witness.smooth < smooth);
      if (is_like_centre && halving == 0) break;
      has_left_centre = has_left_centre || is_like_centre;
      (is_like_centre ? inner : outer) = tried;
      tried = {(inner.re + outer.re) * half, (inner.im + outer.im) * half};
    }
  }
  return {};
}

}  // namespace hadal::detail
