#include "engine/video/reprojection.hpp"

#include <cmath>
#include <numbers>

#include "engine/parallel.hpp"

namespace hadal {
namespace {

constexpr int fraction_bits = 10;
constexpr double whole_cell = 1 << fraction_bits;
// Interpolating between cells of this many pixels blurs as much as averaging over one pixel does: 1 / sqrt(3).
constexpr double cell_pixels = 0.577;
// Pixels. The nearest that a core pixel's spots come to the middle is 0.177.
constexpr double least_radius = 0.17;

std::uint32_t angle_of(double turns) {
  return static_cast<std::uint32_t>(std::llround(std::remainder(turns, 1) * 0x1p32));
}

std::uint32_t weight_of(std::uint32_t fixed) {
  return fixed >> (fraction_bits - Texel::weight_bits) & (Texel::whole_weight - 1);
}

}  // namespace

// The map as one frame sees it.
class Reprojection::Sampler {
 public:
  // `unit_row` is that of the radius of one pixel.
  Sampler(const Reprojection& owner, const std::vector<ExponentialMap::Rows>& levels, double unit_row, double degrees)
      : columns_(static_cast<std::uint64_t>(owner.shape_.columns)),
        turn_(angle_of(degrees / 360)),
        unit_row_(static_cast<std::int32_t>(std::lround(unit_row * whole_cell))),
        unit_level_(std::llround(owner.unit_level_ * whole_cell)),
        levels_per_row_(std::llround(0x1p32 / owner.shape_.rows)),
        top_level_(std::int64_t{owner.shape_.top_level} << fraction_bits) {
    for (std::size_t i = 0; i < levels.size(); ++i) levels_[i] = levels[i].data();
  }

  Texel operator()(Spot spot) const {
    const auto x = static_cast<std::uint32_t>((spot.angle + turn_) * columns_ >> (32 - fraction_bits));
    const auto y = static_cast<std::uint32_t>(spot.row + unit_row_);
    const auto level = static_cast<std::uint32_t>(
        std::clamp<std::int64_t>(unit_level_ + (spot.row * levels_per_row_ >> 32), 0, top_level_));
    const Texel fine = at(level >> fraction_bits, x, y);
    return weight_of(level) == 0 ? fine : mix(fine, at((level >> fraction_bits) + 1, x, y), weight_of(level));
  }

 private:
  [[nodiscard]] Texel at(std::uint32_t level, std::uint32_t x, std::uint32_t y) const {
    // Cells have their values at their centres, and a row starts with its last one. Weights are rounded.
    constexpr std::uint32_t half_cell = 1 << (fraction_bits - 1);
    constexpr std::uint32_t rounding = half_cell >> Texel::weight_bits;
    x = (x >> level) + half_cell + rounding;
    y = (y >> level) - half_cell + rounding;
    const Texel* outer = levels_[level][y >> fraction_bits] + (x >> fraction_bits);
    const Texel* inner = levels_[level][(y >> fraction_bits) + 1] + (x >> fraction_bits);
    return mix(mix(outer[0], outer[1], weight_of(x)), mix(inner[0], inner[1], weight_of(x)), weight_of(y));
  }

  std::array<const Texel* const*, 8> levels_{};
  std::uint64_t columns_;
  std::uint32_t turn_;
  std::int32_t unit_row_;
  std::int64_t unit_level_;
  std::int64_t levels_per_row_;
  std::int64_t top_level_;
};

Reprojection::Reprojection(const ImageSettings& image, bool flip)
    : width_(image.width),
      height_(image.height),
      flip_(flip),
      shape_(image),
      unit_level_(std::log2(shape_.columns / (2 * std::numbers::pi) * cell_pixels)) {
  const Lattice picture{width_, height_};
  spots_.resize(count_panels(picture) * Panel::capacity);
  parallel_each(count_panels(picture), [&](std::size_t index) {
    const Panel panel = panel_of(picture, index);
    Spot* spot = &spots_[index * Panel::capacity];
    panel.for_each_cell([&](std::size_t x, std::size_t y) {
      *spot++ = spot_at(static_cast<double>(x) + 0.5, static_cast<double>(y) + 0.5);
    });
  });

  const double core_radius = std::exp2(unit_level_ - shape_.top_level - 0.5);
  for (int y = 0; y < height_; ++y) {
    for (int x = 0; x < width_; ++x) {
      if (norm(Complex{x + 0.5 - width_ / 2.0, y + 0.5 - height_ / 2.0}) > core_radius * core_radius) continue;
      CorePixel& pixel = core_.emplace_back();
      pixel.index = static_cast<std::size_t>(std::int64_t{y} * width_ + x);
      Spot* spot = pixel.spots.data();
      for (const double down : {0.125, 0.375, 0.625, 0.875}) {
        for (const double across : {0.125, 0.375, 0.625, 0.875}) *spot++ = spot_at(x + across, y + down);
      }
    }
  }
}

Reprojection::Spot Reprojection::spot_at(double x, double y) const {
  const Complex offset{x - width_ / 2.0, flip_ ? y - height_ / 2.0 : height_ / 2.0 - y};
  const double octaves = -std::log2(std::max(abs(offset), least_radius));
  return {angle_of(std::atan2(offset.im, offset.re) / (2 * std::numbers::pi)),
          static_cast<std::int32_t>(std::lround(octaves * shape_.rows * whole_cell))};
}

// `unit_octave` is that of the radius of one pixel. Interpolation reaches a row beyond each spot.
std::vector<ExponentialMap::Need> Reprojection::needs(double unit_octave) const {
  const double corner = -std::log2(std::hypot(width_, height_) / 2);
  const double middle = -std::log2(least_radius);
  std::vector<ExponentialMap::Need> levels;
  for (int level = 0; level <= shape_.top_level; ++level) {
    const double margin = (1.0 + (1 << level)) / shape_.rows + 0.01;
    const double outer = level == 0 ? corner : std::clamp(level - 1 - unit_level_, corner, middle);
    const double inner = level == shape_.top_level ? middle : std::clamp(level + 1 - unit_level_, corner, middle);
    levels.push_back({unit_octave + outer - margin, unit_octave + inner + margin});
  }
  return levels;
}

Image Reprojection::frame(ExponentialMap& map, double depth, double degrees, double offset, MapTally& tally,
                          const Job& job) const {
  const double unit_octave = depth + std::log2(height_ / 4.0);
  const std::vector<ExponentialMap::Need> needed = needs(unit_octave);
  const double first_octave = std::floor(needed[0].outer) - 2;
  const std::vector<ExponentialMap::Rows> levels = map.prepare(needed, std::llround(first_octave), offset, tally, job);
  const Sampler shared(*this, levels, (unit_octave - first_octave) * shape_.rows, degrees);

  const auto width = static_cast<std::size_t>(width_);
  Image image{width_, height_, Buffer<std::uint8_t>(3 * width * static_cast<std::size_t>(height_))};
  const auto put = [&encoder = encoder_](Texel texel, std::uint8_t* out) {
    for (int channel = 0; channel < 3; ++channel)
      out[channel] = encoder((static_cast<float>(texel.channel(channel)) + 0.5F) * 0x1p-15F);
  };
  const Lattice picture{width_, height_};
  parallel_each(count_panels(picture), [&](std::size_t index) {
    job.throw_if_stopped();
    const Sampler sample = shared;  // Writing bytes could change anything that is not on this thread's stack.
    const Panel panel = panel_of(picture, index);
    const Spot* spot = &spots_[index * Panel::capacity];
    std::uint8_t* const pixels = image.rgb.data();
    panel.for_each_cell([&](std::size_t x, std::size_t y) { put(sample(*spot++), pixels + 3 * (y * width + x)); });
  });
  for (const CorePixel& pixel : core_) {
    const auto quarter = [&](std::size_t i) {
      return mean(shared(pixel.spots[i]), shared(pixel.spots[i + 1]), shared(pixel.spots[i + 2]),
                  shared(pixel.spots[i + 3]));
    };
    put(mean(quarter(0), quarter(4), quarter(8), quarter(12)), &image.rgb[3 * pixel.index]);
  }
  return image;
}

}  // namespace hadal
