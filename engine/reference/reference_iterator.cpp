#include "engine/reference/reference_iterator.hpp"

#include <algorithm>

namespace hadal::detail {
namespace {

// The squarers take |z| up to 64. Beyond 32, points may part from the reference: the edges of the bands no longer show.
constexpr double greatest_modulus = 32;

}  // namespace

ReferenceIterator::ReferenceIterator(const Viewport& viewport, const IterationSettings& iteration, std::int64_t limit,
                                     const Job& job, const State& start)
    : orbit_(iteration.formula, viewport.centre, viewport.bits, job, start.orbit),
      iteration_(iteration),
      limit_(limit),
      span_(viewport.span),
      interior_proof_(iteration.formula, viewport.radius()),
      greatest_growth_(start.greatest_growth),
      growth_index_(start.growth_index) {}

OrbitChunk ReferenceIterator::next_chunk(std::size_t most) {
  OrbitChunk chunk{orbit_.index(), {}, {}};
  chunk.points.reserve(most);
  while (!has_ended() && chunk.points.size() < most) {
    chunk.points.push_back(orbit_.z());
    note_graze(chunk);
    step();
  }
  if (has_stopped_growing() && iteration_.formula.cycles_prove_interior(iteration_.escape) &&
      interior_proof_.succeeds_with(chunk.first, chunk.points)) {
    ending_ = Ending::interior;
  }
  if (has_ended()) note_graze(chunk);
  return chunk;
}

void ReferenceIterator::step() {
  orbit_.step();
  if (orbit_.growth() > greatest_growth_) {
    greatest_growth_ = orbit_.growth();
    growth_index_ = orbit_.index() - 1;
  }
  // It goes on a little beyond the radius, so that it outlasts the points of a view that straddles the edge.
  const double last_modulus = std::min(iteration_.escape.radius + 1, greatest_modulus);
  if (orbit_.z().exponent() >= 1 && abs(orbit_.z().plain()) > last_modulus) ending_ = Ending::escaped;
  if (orbit_.index() == limit_) ending_ = Ending::limit;
  if (is_beside_nucleus()) ending_ = Ending::nucleus;
}

void ReferenceIterator::note_graze(OrbitChunk& chunk) const {
  const Escape& escape = iteration_.escape;
  if (orbit_.z().exponent() < -1 || std::abs(clearance(escape, orbit_.z().plain())) >= error_budget::graze_clearance)
    return;
  chunk.grazes.push_back({orbit_.index(), escape_margin(escape, orbit_.state().exact), abs(orbit_.derivative())});
}

// The derivative stops growing when the centre is interior. Only speed depends on how long that is awaited.
bool ReferenceIterator::has_stopped_growing() const { return orbit_.index() > 16 * growth_index_ + 256; }

// A far nucleus makes for large deltas and short BLA steps, so it is taken only when no nearer one will come. Up to
// 2^18 heights away, the rounding of the deltas still leaves a thousandth of a pixel in the tallest image.
bool ReferenceIterator::is_beside_nucleus() const {
  constexpr std::int64_t far_bits = 18;
  if (is_near_nucleus(orbit_.z(), orbit_.derivative(), span_)) return true;
  return has_stopped_growing() && orbit_.z().exponent() - orbit_.derivative().exponent() < span_.exponent() + far_bits;
}

ReferenceEnd ReferenceIterator::end() const {
  const OrbitPoint point{orbit_.index(), orbit_.z()};
  return ending_ == Ending::nucleus ? end_at_nucleus(point, orbit_.derivative()) : ReferenceEnd{point, ending_};
}

double ReferenceIterator::progress() const {
  // The orbit ends at the limit, or at the latest when the derivative has magnified the view to size 1.
  const double depth = std::max(1.0, -log2_abs(span_));
  return std::min(1.0, std::max(static_cast<double>(orbit_.index()) / static_cast<double>(limit_),
                                static_cast<double>(greatest_growth_) / depth));
}

}  // namespace hadal::detail
