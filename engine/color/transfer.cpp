#include "engine/color/transfer.hpp"

#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

namespace hadal {
namespace {

constexpr double turns_per_view = 1.0;
constexpr double turns_per_octave = 0.03;  // Keeps the rare high counts from sharing one colour.

// The finite counts on a grid of at most 128 by 128, sorted.
std::vector<double> subsample(const Field& field) {
  const std::int64_t columns = std::min(field.width, 128);
  const std::int64_t rows = std::min(field.height, 128);
  std::vector<double> counts;
  for (std::int64_t row = 0; row < rows; ++row) {
    for (std::int64_t column = 0; column < columns; ++column) {
      const std::int64_t y = (2 * row + 1) * field.height / (2 * rows);
      const std::int64_t x = (2 * column + 1) * field.width / (2 * columns);
      const double count = field.smooth[static_cast<std::size_t>(y * field.width + x)];
      if (std::isfinite(count)) counts.push_back(count);
    }
  }
  std::sort(counts.begin(), counts.end());
  return counts;
}

void blur(std::vector<double>& values, int passes) {
  for (int pass = 0; pass < passes; ++pass) {
    double before = values.front();
    for (std::size_t i = 0; i + 1 < values.size(); ++i) {
      before = std::exchange(values[i], (before + 2 * values[i] + values[i + 1]) / 4);
    }
  }
}

}  // namespace

Transfer::Transfer(const Field& field) {
  std::vector<double> density(knots - 1);
  const std::vector<double> counts = subsample(field);
  if (!counts.empty()) {
    const double spread = std::max(counts[counts.size() / 2] - counts.front(), 1e-6);
    floor_ = counts.front() - spread / 2;
    scale_ = 4 / spread;
    for (const double count : counts) density[level_of(count) >> knot_shift] += 1;
    blur(density, 32);
    for (double& value : density) value = std::pow(value, 0.5);
    const double total = std::accumulate(density.begin(), density.end(), 0.0);
    for (double& value : density) value *= turns_per_view / total;
  }
  double position = 0;
  for (std::size_t i = 0; i < density.size(); ++i) {
    position += density[i] + turns_per_octave / knots_per_octave;
    positions_[i + 1] = static_cast<float>(position);
  }
}

}  // namespace hadal
