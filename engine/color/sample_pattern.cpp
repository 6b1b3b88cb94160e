#include "engine/color/sample_pattern.hpp"

#include <cmath>
#include <utility>

namespace hadal {
namespace {

// The rank-1 lattice k * (1, stride) / count. It tiles from pixel to pixel without a seam.
std::vector<Complex> lattice(int count, int stride) {
  std::vector<Complex> points;
  points.reserve(static_cast<std::size_t>(count));
  for (int k = 0; k < count; ++k) {
    points.push_back({std::remainder(k, count) / count, std::remainder(k * stride, count) / count});
  }
  return points;
}

// All points of a lattice have the same surroundings, so the first can stand for them.
double spacing(const std::vector<Complex>& points) {
  double least = 1;
  for (std::size_t k = 1; k < points.size(); ++k) least = std::min(least, norm(points[k]));
  return least;
}

}  // namespace

std::vector<Complex> sample_pattern(int count) {
  std::vector<Complex> best = lattice(count, 1);
  for (int stride = 2; stride <= count / 2; ++stride) {
    std::vector<Complex> points = lattice(count, stride);
    if (spacing(points) > spacing(best)) best = std::move(points);
  }
  return best;
}

}  // namespace hadal
