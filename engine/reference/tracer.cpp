#include "engine/reference/tracer.hpp"

#include <algorithm>

#include "engine/reference/clearance.hpp"

namespace hadal {
namespace {

constexpr std::int64_t least_bits = 80;
constexpr double graze_clearance = 0x1p-16;
// The squarers take |z| up to 64. Beyond 32, points may part from the reference: the edges of the bands no longer show.
constexpr double farthest = 32;

std::variant<BigSquarer, IfmaSquarer> fastest_squarer(const BigComplex& centre, std::int64_t bits,
                                                      InstructionSet instructions) {
  if (bits <= IfmaSquarer::most_bits && instructions == InstructionSet::avx512_ifma) return IfmaSquarer(centre, bits);
  return BigSquarer(centre);
}

}  // namespace

Tracer::Tracer(const Viewport& viewport, const Escape& escape, std::int64_t limit, InstructionSet instructions)
    : bits_(std::max(viewport.bits, least_bits)),
      squarer_(fastest_squarer(viewport.centre, bits_, instructions)),
      escape_(escape),
      limit_(limit),
      pixel_(abs(viewport.pixel)),
      view_radius_(pixel_ * viewport.reach()),
      trap_(view_radius_) {}

Stretch Tracer::trace(std::size_t most) {
  Stretch stretch{current_.index, {}, {}};
  stretch.points.reserve(most);
  if (last_graze_ && last_graze_->index == current_.index) stretch.grazes.push_back(*last_graze_);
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
  stretch.points.push_back(current_.z);
  derivative_ = current_.z * derivative_ * 2.0 + WideComplex({1, 0});
  const std::int64_t growth = std::max<std::int64_t>(derivative_.exponent(), 0);
  if (growth > greatest_growth_) {
    greatest_growth_ = growth;
    last_growth_ = current_.index;
  }

  // Tapered precision: an error e in z moves c by e / |dz/dc|, so each doubling of the derivative frees a bit.
  squarer.step(std::max(bits_ - growth, least_bits));
  current_ = {current_.index + 1, squarer.rounded()};

  if (current_.z.exponent() >= -1) {
    const Complex z = current_.z.plain();
    if (std::abs(clearance(escape_, z)) < graze_clearance) {
      last_graze_ = {current_.index, clearance(escape_, squarer.exact())};
      stretch.grazes.push_back(*last_graze_);
    }
    if (abs(z) > std::min(escape_.radius + 1, farthest)) ending_ = Ending::escaped;
  }
  if (current_.index == limit_) ending_ = Ending::limit;
  if (is_beside_nucleus()) ending_ = Ending::nucleus;
}

// The derivative stops growing when the centre is interior.
bool Tracer::has_stagnated() const { return current_.index > 16 * last_growth_ + 256; }

// By Newton's step, a nucleus lies |z / derivative| away. A far one makes for large deltas and short skips, so it is
// taken only when no nearer one will come.
bool Tracer::is_beside_nucleus() const {
  constexpr std::int64_t far_pixel_bits = 28;
  const std::int64_t distance_bits = current_.z.exponent() - derivative_.exponent();
  if (distance_bits <= view_radius_.exponent() + 1) return true;
  return has_stagnated() && distance_bits < pixel_.exponent() + far_pixel_bits;
}

double Tracer::nucleus_distance() const {
  if (ending_ != Ending::nucleus || current_.z.is_zero()) return 0;
  return (abs(current_.z) * reciprocal(abs(derivative_) * pixel_)).plain();
}

double Tracer::progress() const {
  // The orbit ends at the limit, or at the latest when the derivative has magnified the view to size 1.
  const double depth = std::max(1.0, -log2_abs(view_radius_));
  return std::min(1.0, std::max(static_cast<double>(current_.index) / static_cast<double>(limit_),
                                static_cast<double>(greatest_growth_) / depth));
}

}  // namespace hadal
