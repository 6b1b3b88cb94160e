#include "engine/shading/transfer.hpp"

#include <cmath>
#include <limits>

namespace hadal::detail {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr std::size_t quantiles = 1024;
constexpr double largest_value = 1e18;
// Added to the distances of a fitted view, in heights of it. Nearer ones are noise, and would take most of the palette.
constexpr double fitted_margin = 1.0 / 2000;

// Infinity for the inside.
void read_source(ColorSource source, const ColorSamples& samples, double height, double margin,
                 std::span<double> values) {
  const std::span<const double> smooth = samples.smooth;
  if (source == ColorSource::distance && !samples.distance_x.empty()) {
    for (std::size_t i = 0; i < smooth.size(); ++i) {
      const double x = samples.distance_x[i];
      const double y = samples.distance_y[i];
      values[i] = smooth[i] < infinity ? height / (std::sqrt(x * x + y * y) + margin * height) : infinity;
    }
  } else if (source != ColorSource::bands) {
    std::copy(smooth.begin(), smooth.end(), values.begin());
  } else if (samples.whole.empty()) {
    std::transform(smooth.begin(), smooth.end(), values.begin(), [](double count) { return std::floor(count); });
  } else {
    std::copy(samples.whole.begin(), samples.whole.end(), values.begin());
  }
}

std::vector<double> sorted_outside(std::vector<double> values) {
  std::erase_if(values, [](double value) { return !(std::abs(value) <= largest_value); });
  std::sort(values.begin(), values.end());
  return values;
}

// A distance changes so fast that more than a cyclic palette's first rise to the light would alias.
double fitted_turns(const ColorSettings& settings) {
  return settings.source == ColorSource::distance && settings.wrap == ColorWrap::cyclic ? 0.375 : 1;
}

// For a view of which nothing is known.
double usual_density(const ColorSettings& settings) {
  if (settings.transfer == ColorTransfer::linear) return 1.0 / 256;
  return settings.transfer == ColorTransfer::root ? std::pow(256, -1 / settings.degree) : 1.0 / 8;
}

}  // namespace

bool needs_fit(const ColorSettings& settings) {
  return settings.source != ColorSource::plain && (settings.transfer == ColorTransfer::adaptive || !settings.density);
}

std::vector<double> source_values(const ColorSettings& settings, const ColorSamples& probes, double height) {
  std::vector<double> values(probes.smooth.size());
  read_source(settings.source, probes, height, fitted_margin, values);
  return sorted_outside(std::move(values));
}

ColorFit fit_sorted(std::size_t count, const std::function<double(std::size_t)>& value_at) {
  ColorFit fit(std::min(count, quantiles));
  for (std::size_t i = 0; i < fit.size(); ++i) fit[i] = value_at(i * count / fit.size());
  return fit;
}

ColorFit fit_colors(const ColorSettings& settings, const ColorSamples& probes, double height) {
  const std::vector<double> values = source_values(settings, probes, height);
  return fit_sorted(values.size(), [&](std::size_t index) { return values[index]; });
}

Transfer::Transfer(const ColorSettings& settings, const ColorFit& fit, double height, std::optional<DiveCurve> dive)
    : source_(settings.source),
      kind_(settings.transfer),
      height_(height),
      margin_(needs_fit(settings) ? fitted_margin : 1 / largest_value),
      exponent_(1 / settings.degree),
      shift_(settings.shift),
      density_(settings.density.value_or(usual_density(settings))),
      offset_(settings.offset),
      dive_(std::move(dive)) {
  const ColorFit values = sorted_outside(fit);
  if (dive_) {
    density_ = settings.density.value_or(1);
  } else if (kind_ != ColorTransfer::adaptive) {
    if (!settings.density && !values.empty()) fit_density(values);
  } else if (values.empty()) {
    kind_ = ColorTransfer::log;
    density_ = settings.density.value_or(1) * usual_density(settings);
  } else {
    adaptive_.emplace(values);
    density_ = settings.density.value_or(1);
  }
  if (!settings.density) density_ *= fitted_turns(settings);
}

// One turn from the least value to the 98th percentile. The greatest value would be a matter of chance.
void Transfer::fit_density(const ColorFit& values) {
  origin_ = fixed_curve(values.front()).value;
  const double spread = fixed_curve(values[values.size() * 49 / 50]).value - origin_;
  if (spread > 1 / largest_value) density_ = 1 / spread;
}

Transfer::Point Transfer::fixed_curve(double value) const {
  value += shift_;
  if (kind_ == ColorTransfer::linear) return {value, 1};
  if (kind_ == ColorTransfer::log) return value > 1 ? Point{std::log(value), 1 / value} : Point{0, 0};
  if (!(value > 0)) return {0, 0};
  const double root = exponent_ == 0.5 ? std::sqrt(value) : std::pow(value, exponent_);
  return {root, exponent_ * root / value};
}

void Transfer::place(const ColorSamples& samples, std::span<double> turns, std::span<float> turns_per_count) const {
  read_source(source_, samples, height_, margin_, turns);
  const auto apply = [&, offset = offset_, density = density_, origin = origin_](auto curve) {
    for (std::size_t i = 0; i < samples.smooth.size(); ++i) {
      const double value = turns[i];
      const auto [height, slope] = curve(value);
      turns[i] = value < infinity ? offset + density * (height - origin) : infinity;
      turns_per_count[i] = static_cast<float>(density * slope);
    }
  };
  const auto curve = [this](double value) {
    if (!adaptive_) return fixed_curve(value);
    const AdaptiveCurve::Point point = (*adaptive_)(value);
    return Point{point.turns, point.turns_per_count};
  };

  if (source_ == ColorSource::plain) {
    for (std::size_t i = 0; i < samples.smooth.size(); ++i) {
      turns[i] = turns[i] < infinity ? offset_ + 0.5 : infinity;
      turns_per_count[i] = 0;
    }
  } else if (dive_) {
    dive_->place(turns.first(samples.smooth.size()), turns, turns_per_count);
    apply([slope = turns_per_count.data()](double placed) mutable { return Point{placed, *slope++}; });
  } else if (source_ == ColorSource::distance) {
    // The distance changes by about a pixel for each pixel, and the count by 1 / (distance log_degree).
    apply([&](double value) {
      const Point point = curve(value);
      return Point{point.value, point.slope * value * (1 - value * margin_) * samples.log_degree};
    });
  } else if (adaptive_) {
    apply([&adaptive = *adaptive_](double value) { return adaptive(value); });
  } else {
    apply(curve);
  }
}

}  // namespace hadal::detail
