#include "engine/video/map_warp.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine/shading/vector_loops.hpp"

namespace hadal::detail {

MapWarp::MapWarp(const Restretch& restretch, const MapShape& shape) {
  constexpr double cell = 1 << MapSpot::fraction_bits;
  for (int column = 0; column <= shape.columns; ++column) {
    const Complex direction = turned_by(360.0 * column / shape.columns);
    const Complex gain = restretch(direction) * conj(direction);
    const double turns = std::atan2(gain.im, gain.re) / (2 * std::numbers::pi);
    shifts_.push_back({static_cast<std::int32_t>(std::lround(turns * shape.columns * cell)),
                       static_cast<std::int32_t>(std::lround(-std::log2(abs(gain)) * shape.rows * cell))});
  }
}

HADAL_ALSO_AVX2 void MapWarp::move(std::span<const MapSpot> spots, SpotMove move, MapSpot* __restrict out) const {
  constexpr int bits = MapSpot::fraction_bits;
  const auto around = static_cast<std::uint32_t>((shifts_.size() - 1) << bits);
  // Of a number and the same one period off, the wrong ones are too large or have wrapped around below zero.
  const auto wrapped = [around](std::uint32_t x) { return std::min(std::min(x, x - around), x + around); };
  const Shift* const shifts = shifts_.data();
  for (std::size_t i = 0; i < spots.size(); ++i) {
    const std::uint32_t x = wrapped((move.mirrors ? around - spots[i].x : spots[i].x) + move.shift.x);
    const auto fraction = static_cast<std::int32_t>(x & ((1U << bits) - 1));
    const auto between = [fraction](std::int32_t from, std::int32_t to) {
      return from + (((to - from) * fraction) >> bits);
    };
    const Shift from = shifts[x >> bits];
    const Shift to = shifts[(x >> bits) + 1];
    out[i] = {wrapped(x + static_cast<std::uint32_t>(between(from.x, to.x))),
              spots[i].y + move.shift.y + between(from.y, to.y)};
  }
}

}  // namespace hadal::detail
