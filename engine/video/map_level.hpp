#pragma once

#include <cstdint>
#include <span>

#include "engine/video/texel.hpp"
#include "precision/instruction_set.hpp"

namespace hadal::detail {

// A place in the map, in fixed-point cells of level 0: from the first column, and inward from the radius of one pixel.
struct MapSpot {
  static constexpr int fraction_bits = 8;  // Leaves room for the columns of the widest image.

  std::uint32_t x;
  std::int32_t y;
};

// Takes a spot to where a frame finds it: first to its mirror image in the first column, if it is to, and then on by
// the shift.
struct SpotMove {
  bool mirrors;
  MapSpot shift;
};

// The rows of one level of an exponential map that a frame sees. They lie in a circular buffer.
// So that a look-up needs no test for wrapping around, each row has one more texel at either end, which repeats the
// opposite end, and the buffer has one more row, which repeats its first.
struct MapLevel {
  const Texel* texels = nullptr;
  std::size_t columns = 0;
  std::size_t rows = 0;   // That the buffer has room for.
  std::size_t first = 0;  // The place in it of the frame's row 0, which need not be held.

  [[nodiscard]] std::size_t stride() const { return columns + 2; }
  [[nodiscard]] std::span<const Texel> row(std::size_t y) const {
    return {texels + (first + y) % rows * stride() + 1, columns};
  }
};

// Sets a row's first and last texel.
inline void wrap_row(std::span<Texel> row) {
  row.front() = row[row.size() - 2];
  row.back() = row[1];
}

// Interpolates between the four cells about each spot, once it is moved. The level's cells are 2^number
// of level 0 wide. There are from 1 to 4096 spots, and `out` is as long. The results are the same for every instruction
// set.
void read_level(const MapLevel& level, int number, std::span<const MapSpot> spots, SpotMove move, Texel* out,
                InstructionSet instructions);

}  // namespace hadal::detail
