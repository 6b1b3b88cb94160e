#include "engine/verify/choice.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <random>

namespace hadal::detail {
namespace {

enum Suspicion : std::size_t {
  no_count,       // NaN or minus infinity.
  flat,           // Equal to a neighbour, as where precision ran out or a glitch swallowed a patch.
  beside_flat,    // At the rim of such a patch.
  interior_edge,  // On either side of the border between escape and none.
  spike,          // Out of line with neighbours that agree among themselves.
  none
};

struct Neighbourhood {
  std::span<const double> smooth;
  int width;
  int height;

  [[nodiscard]] Suspicion suspect(int x, int y) const {
    const double value = at(x, y);
    if (std::isnan(value) || (std::isinf(value) && value < 0)) return no_count;
    if (is_flat(x, y)) return flat;
    const std::array<Pixel, 4> around{{{x - 1, y}, {x + 1, y}, {x, y - 1}, {x, y + 1}}};
    double least = HUGE_VAL;
    double most = -HUGE_VAL;
    for (const Pixel& other : around) {
      if (!holds(other.x, other.y)) continue;
      if (std::isinf(at(other.x, other.y)) != std::isinf(value)) return interior_edge;
      if (is_flat(other.x, other.y)) return beside_flat;
      least = std::min(least, at(other.x, other.y));
      most = std::max(most, at(other.x, other.y));
    }
    return std::max(value - most, least - value) > 2 * (most - least) ? spike : none;
  }

  [[nodiscard]] bool holds(int x, int y) const { return x >= 0 && x < width && y >= 0 && y < height; }
  [[nodiscard]] double at(int x, int y) const { return smooth[static_cast<std::size_t>(std::int64_t{y} * width + x)]; }
  // Two equal pixels across an axis of symmetry are no patch, but it does no harm to probe some.
  [[nodiscard]] bool is_flat(int x, int y) const {
    const auto equals = [&](int other_x, int other_y) {
      return holds(other_x, other_y) && at(other_x, other_y) == at(x, y);
    };
    return std::isfinite(at(x, y)) && (equals(x + 1, y) || equals(x, y + 1));
  }
};

// An even sample of at most `size` indices of each suspicion.
std::array<std::vector<std::size_t>, none> sample_suspects(std::span<const double> smooth, int width, int height,
                                                           std::size_t size, std::mt19937_64& random) {
  const Neighbourhood neighbourhood{smooth, width, height};
  std::array<std::vector<std::size_t>, none> samples;
  std::array<std::size_t, none> seen{};
  std::size_t index = 0;
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x, ++index) {
      const Suspicion kind = neighbourhood.suspect(x, y);
      if (kind == none) continue;
      std::vector<std::size_t>& sample = samples[kind];
      const std::size_t place = random() % ++seen[kind];
      if (sample.size() < size) {
        sample.push_back(index);
        std::swap(sample[place], sample.back());
      } else if (place < size) {
        sample[place] = index;
      }
    }
  }
  return samples;
}

std::vector<bool> choose_some(std::span<const double> smooth, int width, int height, std::size_t wanted) {
  std::vector<bool> chosen(smooth.size());
  std::size_t taken = 0;
  const auto take = [&](std::size_t index) {
    if (taken == wanted || chosen[index]) return;
    chosen[index] = true;
    ++taken;
  };
  const auto row = static_cast<std::size_t>(width);
  const std::size_t centre = static_cast<std::size_t>(height / 2) * row + row / 2;
  for (const std::size_t index : {std::size_t{0}, row - 1, smooth.size() - row, smooth.size() - 1, centre}) take(index);

  std::mt19937_64 random(1);  // The standard fixes its numbers, but not those of the distributions.
  const std::size_t enough = taken + (wanted - taken) / 2;
  const auto suspects = sample_suspects(smooth, width, height, enough, random);
  for (std::size_t i = 0; i < enough; ++i) {
    for (const std::vector<std::size_t>& sample : suspects) {
      if (i < sample.size() && taken < enough) take(sample[i]);
    }
  }
  while (taken < wanted) take(random() % smooth.size());
  return chosen;
}

}  // namespace

std::vector<Pixel> choose_pixels(std::span<const double> smooth, int width, int height, std::int64_t wanted) {
  const std::size_t size = std::min(static_cast<std::size_t>(wanted), smooth.size());
  const std::vector<bool> chosen =
      size == smooth.size() ? std::vector<bool>(size, true) : choose_some(smooth, width, height, size);
  std::vector<Pixel> pixels;
  pixels.reserve(size);
  std::size_t index = 0;
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      if (chosen[index++]) pixels.push_back({x, y});
    }
  }
  return pixels;
}

}  // namespace hadal::detail
