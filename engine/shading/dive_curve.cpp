#include "engine/shading/dive_curve.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>

#include "engine/shading/vector_loops.hpp"

namespace hadal::detail {
namespace {

constexpr double turns_per_step = 0.06;  // A step is an octave's worth of points. Chosen by eye.
constexpr std::size_t chunk_points = 256;

}  // namespace

DiveCurve::DiveCurve(std::vector<double> knots) : knots_(std::move(knots)) {
  // In steps per count. The harmonic mean of the slopes on either side keeps the cubics rising.
  const auto slope_at = [&](std::size_t i) {
    const std::size_t before = std::max<std::size_t>(i, 1) - 1;
    const std::size_t after = std::min(i + 1, knots_.size() - 1);
    return static_cast<double>(after - before) / (knots_[after] - knots_[before]);
  };
  for (std::size_t i = 0; i + 1 < knots_.size(); ++i) {
    const double width = knots_[i + 1] - knots_[i];
    const double leaving = slope_at(i) * width;
    const double arriving = slope_at(i + 1) * width;
    Piece piece{knots_[i],
                1 / width,
                {static_cast<double>(i), leaving, 3 - 2 * leaving - arriving, leaving + arriving - 2},
                {slope_at(i), slope_at(i + 1) - slope_at(i)}};
    for (double& term : piece.turns) term *= turns_per_step;
    for (double& term : piece.slope) term *= turns_per_step;
    pieces_.push_back(piece);
  }
}

// Points that lie together span few pieces. All are searched in step and without a branch, which in noise would
// often be mispredicted.
HADAL_ALSO_AVX2 void DiveCurve::place_chunk(std::span<const double> counts, double* turns,
                                            float* turns_per_count) const {
  // Positive doubles compare as their bits do, and those comparisons can be vectorised.
  const auto bits_of = [](double count) { return std::bit_cast<std::int64_t>(count); };
  const std::int64_t end = bits_of(knots_.back());
  std::int64_t least = end;
  std::int64_t greatest = 0;
  for (const double count : counts) {
    least = std::min(least, bits_of(count));
    greatest = std::max(greatest, bits_of(count) & -static_cast<std::int64_t>(bits_of(count) < end));
  }
  const auto piece_at = [&](std::int64_t bits) {
    const auto next = std::ranges::upper_bound(knots_.begin() + 1, knots_.end() - 1, bits, {}, bits_of);
    return next - knots_.begin() - 1;
  };
  const std::int64_t first = piece_at(std::min(least, greatest));
  std::array<std::int64_t, chunk_points> found;
  std::fill_n(found.begin(), counts.size(), first);
  std::int64_t left = piece_at(greatest) - first + 1;
  const double* const knots = knots_.data();
  for (; left > 1; left -= left / 2) {
    for (std::size_t i = 0; i < counts.size(); ++i) {
      found[i] += left / 2 & -static_cast<std::int64_t>(bits_of(knots[found[i] + left / 2]) <= bits_of(counts[i]));
    }
  }
  for (std::size_t i = 0; i < counts.size(); ++i) {
    const Piece& piece = pieces_[static_cast<std::size_t>(found[i])];
    const double count = counts[i];
    const bool is_beyond = bits_of(count) >= end;
    const double t = std::max(count - piece.start, 0.0) * piece.per_count;
    turns[i] = is_beyond ? count : piece.turns[0] + t * (piece.turns[1] + t * (piece.turns[2] + t * piece.turns[3]));
    turns_per_count[i] = is_beyond ? 0 : static_cast<float>(piece.slope[0] + t * piece.slope[1]);
  }
}

void DiveCurve::place(std::span<const double> counts, std::span<double> turns, std::span<float> turns_per_count) const {
  for (std::size_t start = 0; start < counts.size(); start += chunk_points) {
    place_chunk(counts.subspan(start, std::min(chunk_points, counts.size() - start)), &turns[start],
                &turns_per_count[start]);
  }
}

}  // namespace hadal::detail
