#include "engine/find/framing.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine/find/undo_stretch.hpp"
#include "engine/formula/roots.hpp"
#include "engine/scene/limits.hpp"
#include "precision/float_text.hpp"

namespace hadal::detail {
namespace {

constexpr double bits_per_decade = std::numbers::ln10 / std::numbers::ln2;
constexpr double least_decades = -6;  // The ends of zoom_range.
constexpr double most_decades = 1e6;
// Beyond the zoom's: a millionth of a pixel at 1080p, and still a thousandth in the largest image.
constexpr std::int64_t centre_decimals = 9;
// Points outside a minibrot take as many periods to escape as points outside the whole set take iterations, and 1000
// iterations draw the whole set well.
constexpr std::int64_t periods_in_limit = 1000;

Decimal rounded(const BigFloat& value, std::int64_t decimals) {
  return Decimal::parse(text_to_places(value, decimals)).value();
}

double decades_of(const Decimal& zoom) { return log2_abs(to_floatexp(zoom)) / bits_per_decade; }

// To a thousandth, above -180 and never minus zero.
double degrees_of(Complex direction) {
  const double degrees = std::round(std::atan2(direction.im, direction.re) * 180'000 / std::numbers::pi) / 1000;
  return degrees == -180 ? 180 : degrees + 0.0;
}

Decimal zoom_toward(const ComplexExp& size, const Scene& scene, double share) {
  const Complex frame = small_copy_frame(scene.iteration.formula, !(abs(size) < FloatExp(1)));
  const double height = std::max(frame.im, frame.re * scene.image.height / scene.image.width);
  const double framed = (std::log2(4 / height) - log2_abs(size)) / bits_per_decade;
  return power_of_ten(std::clamp(std::lerp(decades_of(scene.view.zoom), framed, share), least_decades, most_decades),
                      3);
}

}  // namespace

FindResult frame_root(const OrbitRoot& root, const Scene& scene, const FindOptions& options) {
  const auto decimals = static_cast<std::int64_t>(static_cast<double>(root.bits) / bits_per_decade) - 3;
  FindResult found{.scene = scene,
                   .re = rounded(root.c.re, decimals),
                   .im = rounded(root.c.im, decimals),
                   .period = root.equation.period,
                   .is_nucleus = root.equation.is_of_nuclei(scene.iteration.formula),
                   .preperiod = root.equation.preperiod,
                   .scale = power_of_ten(log2_abs(root.scale) / bits_per_decade, 6),
                   .angle = degrees_of(root.scale.mantissa()),
                   .disc = root.disc};
  View& view = found.scene.view;
  if (found.is_nucleus) {
    view.zoom = zoom_toward(root.scale, scene, options.stop_at);
    if (!options.zoom && options.stop_at == 1) view.rotation = found.angle;
  }
  view.zoom = options.zoom.value_or(view.zoom);
  view = stretched_for(view, root.squeeze);
  const double finest = std::max(0.0, decades_of(view.zoom)) + std::log10(view.stretch);
  const std::int64_t needed = static_cast<std::int64_t>(finest) + 1 + centre_decimals;
  view.re = rounded(root.c.re, needed);
  view.im = rounded(root.c.im, needed);

  if (std::optional<std::int64_t>& limit = found.scene.iteration.limit) {
    // About a Misiurewicz point the counts rise by a period with each repeat of the picture.
    const double gained = std::max(0.0, decades_of(view.zoom) - decades_of(scene.view.zoom)) * bits_per_decade;
    const double periods = found.is_nucleus ? periods_in_limit : std::ceil(gained / log2_abs(root.scale));
    const double raised = static_cast<double>(*limit) + periods * static_cast<double>(found.period);
    limit = static_cast<std::int64_t>(std::min<double>(raised, greatest_limit));
  }
  found.scene.video.keyframes.clear();  // They led to the old view.
  return found;
}

}  // namespace hadal::detail
