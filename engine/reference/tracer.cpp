#include "engine/reference/tracer.hpp"

#include <algorithm>

#include "engine/reference/clearance.hpp"

namespace hadal::detail {
namespace {

constexpr std::int64_t least_bits = 80;
constexpr double graze_clearance = 0x1p-16;
// The squarers take |z| up to 64. Beyond 32, points may part from the reference: the edges of the bands no longer show.
constexpr double farthest = 32;

}  // namespace

Tracer::Tracer(const Viewport& viewport, const Escape& escape, std::int64_t limit, InstructionSet instructions,
               const TracerState& start)
    : bits_(std::max(viewport.bits, least_bits)),
      squarer_(fastest_squarer(viewport.centre, start.z, bits_, instructions)),
      escape_(escape),
      limit_(limit),
      span_(viewport.span),
      trap_(abs(viewport.pixel) * viewport.reach()),
      trail_(start.trail) {}

TracerState Tracer::state() const {
  return {trail_, std::visit([](const auto& squarer) { return squarer.exact(); }, squarer_)};
}

Stretch Tracer::trace(std::size_t most) {
  Stretch stretch{trail_.current.index, {}, {}};
  stretch.points.reserve(most);
  if (trail_.last_graze.index == trail_.current.index) stretch.grazes.push_back(trail_.last_graze);
  std::visit(
      [&](auto& squarer) {
        while (ending_ == Ending::unfinished && stretch.points.size() < most) step(squarer, stretch);
      },
      squarer_);
  if (has_stagnated() && escape_is_final(escape_) && trap_.closes(stretch.first, stretch.points))
    ending_ = Ending::trapped;
  return stretch;
}

template <class Squarer>
void Tracer::step(Squarer& squarer, Stretch& stretch) {
  stretch.points.push_back(trail_.current.z);
  trail_.derivative = trail_.current.z * trail_.derivative * 2.0 + WideComplex({1, 0});
  const std::int64_t growth = std::max<std::int64_t>(trail_.derivative.exponent(), 0);
  if (growth > trail_.greatest_growth) {
    trail_.greatest_growth = growth;
    trail_.last_growth = trail_.current.index;
  }

  // Tapered precision: an error e in z moves c by e / |dz/dc|, so each doubling of the derivative frees a bit.
  squarer.step(std::max(bits_ - growth, least_bits));
  trail_.current = {trail_.current.index + 1, squarer.rounded()};

  if (trail_.current.z.exponent() >= -1) {
    const Complex z = trail_.current.z.plain();
    if (std::abs(clearance(escape_, z)) < graze_clearance) {
      trail_.last_graze = {trail_.current.index, escape_margin(escape_, squarer.exact())};
      stretch.grazes.push_back(trail_.last_graze);
    }
    if (abs(z) > std::min(escape_.radius + 1, farthest)) ending_ = Ending::escaped;
  }
  if (trail_.current.index == limit_) ending_ = Ending::limit;
  if (is_beside_nucleus()) ending_ = Ending::nucleus;
}

// The derivative stops growing when the centre is interior.
bool Tracer::has_stagnated() const { return trail_.current.index > 16 * trail_.last_growth + 256; }

// By Newton's step, a nucleus lies |z / derivative| away. A far one makes for large deltas and short skips, so it is
// taken only when no nearer one will come.
bool Tracer::is_beside_nucleus() const {
  constexpr std::int64_t far_bits = 18;
  const std::int64_t distance_bits = trail_.current.z.exponent() - trail_.derivative.exponent();
  if (distance_bits <= span_.exponent() + 1) return true;
  return has_stagnated() && distance_bits < span_.exponent() + far_bits;
}

WideReal Tracer::nucleus_distance() const {
  if (ending_ != Ending::nucleus || trail_.current.z.is_zero()) return {};
  return abs(trail_.current.z) * reciprocal(abs(trail_.derivative));
}

double Tracer::progress() const {
  // The orbit ends at the limit, or at the latest when the derivative has magnified the view to size 1.
  const double depth = std::max(1.0, -log2_abs(span_));
  return std::min(1.0, std::max(static_cast<double>(trail_.current.index) / static_cast<double>(limit_),
                                static_cast<double>(trail_.greatest_growth) / depth));
}

}  // namespace hadal::detail
