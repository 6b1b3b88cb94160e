#include "engine/reference/reference_iterator.hpp"

#include <algorithm>

namespace hadal::detail {
namespace {

// The squarers take |z| up to 64. Beyond 32, points may part from the reference: the edges of the bands no longer show.
constexpr double greatest_modulus = 32;
constexpr std::size_t passes_per_chunk = 64;  // About as much work as a chunk of points.

}  // namespace

ReferenceIterator::ReferenceIterator(const Viewport& viewport, const IterationSettings& iteration, std::int64_t limit,
                                     const Job& job, const State& start)
    : orbit_(iteration.formula, viewport.centre, viewport.bits, job, start.orbit),
      iteration_(iteration),
      job_(job),
      bits_(viewport.bits),
      limit_(limit),
      // A modulus is less than 2.83 times the power of two of its exponent.
      grazing_exponent_(exponent_of(inner_radius(iteration.escape) / 2.84) + 1),
      span_(viewport.span),
      interior_proof_(iteration.formula, viewport.radius()),
      growth_(start.growth),
      passes_(start.passes) {}

OrbitChunk ReferenceIterator::next_chunk(std::size_t most) {
  OrbitChunk chunk{orbit_.index(), {}, {}};
  skip_passes(chunk);
  if (chunk.skipped_passes.empty()) iterate(chunk, most);
  if (has_ended()) note_graze(chunk);
  return chunk;
}

void ReferenceIterator::study_passes(const ReferenceOrbit& orbit) {
  passes_.study(orbit, job_, [&] { job_.report(Phase::reference, progress()); });
  greatest_dip_ = passes_.greatest_dip();
}

void ReferenceIterator::iterate(OrbitChunk& chunk, std::size_t most) {
  chunk.points.reserve(most);
  const auto take_point = [&] {
    chunk.points.push_back(orbit_.z());
    note_graze(chunk);
  };
  take_point();
  orbit_.run([&] {
    for (const Crease& crease : orbit_.creases()) chunk.creases.push_back(crease);
    if (arrive() || chunk.points.size() == most) return true;
    take_point();
    return false;
  });
  orbit_.pause();
  growth_.add_iterations(std::ssize(chunk.points));
  if (may_be_interior() && interior_proof_.succeeds_with(chunk.first, chunk.points)) end_at_trap(chunk);
}

void ReferenceIterator::end_at_trap(OrbitChunk& chunk) {
  ending_ = iteration_.formula.cycles_prove_interior(iteration_.escape) ? Ending::interior : Ending::trap;
  if (ending_ == Ending::trap)
    chunk.points.resize(static_cast<std::size_t>(interior_proof_.trap().point.index - chunk.first));
}

void ReferenceIterator::skip_passes(OrbitChunk& chunk) {
  for (const PassSeries* series = next_skip(); series != nullptr; series = next_skip()) {
    const OrbitPoint start{orbit_.index(), orbit_.z()};
    const FloatExp bound =
        iteration_.formula.delta_bound(abs(start.z), escape_margin(iteration_.escape, start.z).clearance);
    chunk.skipped_passes.push_back({start, bound, pass_from(series->shape, start.z), LeafKind::skipped_pass});
    orbit_.jump_to(after_pass(*series, orbit_.state()));
    arrive();
    if (may_be_interior() &&
        interior_proof_.succeeds_with(start, series->shape.period, chunk.skipped_passes.back().series)) {
      ending_ = Ending::interior;
    }
    if (has_ended() || is_study_due() || chunk.skipped_passes.size() == passes_per_chunk) break;
  }
}

const PassSeries* ReferenceIterator::next_skip() const { return passes_.longest(orbit_.z(), orbit_.derivative()); }

bool ReferenceIterator::arrive() {
  if (orbit_.growth() > growth_.greatest) {
    growth_.greatest = orbit_.growth();
    growth_.index = orbit_.index() - 1;
  }
  // It goes on a little beyond the radius, so that it outlasts the points of a view that straddles the edge.
  const double last_modulus = std::min(iteration_.escape.radius + 1, greatest_modulus);
  if (orbit_.z().exponent() >= 1 && abs(orbit_.z().plain()) > last_modulus) ending_ = Ending::escaped;
  // A skipped pass may go beyond the limit, so that the orbit up to there is the same for any limit.
  if (orbit_.index() >= limit_) ending_ = Ending::limit;
  if (is_beside_nucleus()) ending_ = Ending::nucleus;
  if (has_ended() || orbit_.z().exponent() > greatest_dip_ || !iteration_.formula.is_mandelbrot()) return has_ended();
  const bool ends_run = passes_.note({orbit_.index(), orbit_.z()}, orbit_.derivative(), bits_);
  greatest_dip_ = passes_.greatest_dip();
  return ends_run;
}

void ReferenceIterator::note_graze(OrbitChunk& chunk) const {
  const Escape& escape = iteration_.escape;
  if (orbit_.z().exponent() < grazing_exponent_) return;
  if (std::abs(clearance(escape, orbit_.z().plain())) >= error_budget::graze_clearance) return;
  chunk.grazes.push_back({orbit_.index(), escape_margin(escape, orbit_.state().exact), abs(orbit_.derivative())});
}

// The derivative stops growing when the centre is interior. Only speed depends on how long that is awaited.
bool ReferenceIterator::has_stopped_growing() const { return orbit_.index() > 16 * growth_.index + 256; }

bool ReferenceIterator::may_be_interior() const {
  return has_stopped_growing() && iteration_.formula.escape_is_final(iteration_.escape);
}

// A far nucleus makes for large deltas and short BLA steps, so it is taken only when no nearer one will come. Up to
// 2^18 heights away, the rounding of the deltas still leaves a thousandth of a pixel in the tallest image.
bool ReferenceIterator::is_beside_nucleus() const {
  constexpr std::int64_t far_bits = 18;
  if (is_near_nucleus(orbit_.z(), orbit_.derivative(), span_)) return true;
  return !iteration_.formula.is_julia() && has_stopped_growing() &&
         orbit_.z().exponent() - orbit_.derivative().exponent() < span_.exponent() + far_bits;
}

ReferenceEnd ReferenceIterator::end() const {
  if (ending_ == Ending::trap) return {interior_proof_.trap().point, ending_, {}, interior_proof_.trap().radius};
  const OrbitPoint point{orbit_.index(), orbit_.z()};
  return ending_ == Ending::nucleus ? end_at_nucleus(point, orbit_.derivative()) : ReferenceEnd{point, ending_};
}

double ReferenceIterator::progress() const {
  // The orbit ends at the limit, or at the latest when the derivative has magnified the view to size 1.
  const double depth = std::max(1.0, -log2_abs(span_));
  return std::min(1.0, std::max(static_cast<double>(orbit_.index()) / static_cast<double>(limit_),
                                static_cast<double>(growth_.greatest) / depth));
}

}  // namespace hadal::detail
