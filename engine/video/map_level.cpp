#include "engine/video/map_level.hpp"

#include <algorithm>
#include <array>
#include <cassert>

#include "engine/shading/vector_loops.hpp"

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace hadal::detail {
namespace {

constexpr std::size_t lookups_at_once = 4096;
// Fetching the cells takes as long as mixing them, so they are asked for so many look-ups before they are used.
constexpr std::size_t lookups_ahead = 256;

struct Lookups {
  std::array<std::uint32_t, lookups_at_once + lookups_ahead> upper_left;  // The texel's place in the buffer.
  std::array<BilinearWeights, lookups_at_once> weights;
};

HADAL_ALSO_AVX2 void find_cells(const MapLevel& level, int number, std::span<const MapSpot> spots, SpotMove move,
                                Lookups& __restrict lookups) {
  constexpr int bits = MapSpot::fraction_bits;
  // Cells have their values at their centres, and a row starts with its last one. Weights are rounded.
  constexpr std::uint32_t half_cell = 1 << (bits - 1);
  constexpr std::uint32_t rounding = half_cell >> Texel::weight_bits;
  const auto weight_of = [](std::uint32_t fixed) {
    return static_cast<int>(fixed >> (bits - Texel::weight_bits)) & (Texel::whole_weight - 1);
  };
  const auto row_of = [&](MapSpot spot) {
    return (static_cast<std::uint32_t>(spot.y + move.shift.y) >> number) - half_cell + rounding;
  };
  const auto around = static_cast<std::uint32_t>(level.columns << (number + bits));
  const auto rows = static_cast<std::uint32_t>(level.rows);
  const auto stride = static_cast<std::uint32_t>(level.stride());
  // All the rows that are held lie less than a buffer's length from any one of them, on either side.
  const std::uint32_t some_row = row_of(spots[0]) >> bits;
  const auto to_buffer = static_cast<std::uint32_t>((level.first + some_row) % level.rows) - some_row;
  for (std::size_t i = 0; i < spots.size(); ++i) {
    // Of a number and the same less its period, the wrong one is too large or has wrapped around below zero.
    const std::uint32_t turned = (move.mirrors ? around - spots[i].x : spots[i].x) + move.shift.x;
    const std::uint32_t x = (std::min(turned, turned - around) >> number) + half_cell + rounding;
    const std::uint32_t y = row_of(spots[i]);
    const std::uint32_t row = (y >> bits) + to_buffer;
    lookups.upper_left[i] = std::min(std::min(row, row - rows), row + rows) * stride + (x >> bits);
    lookups.weights[i] = BilinearWeights::of(weight_of(x), weight_of(y));
  }
  std::fill_n(&lookups.upper_left[spots.size()], lookups_ahead, 0);
}

#ifdef __x86_64__
// NOLINTBEGIN(portability-simd-intrinsics)

// Two look-ups, one in each half of the vector. `half` says which weights of each half are theirs.
template <int half>
[[gnu::target("avx2")]] __m256i mix_two(const Texel* texels, std::size_t stride, std::uint32_t first,
                                        std::uint32_t second, __m256i weights) {
  const auto pair_at = [](const Texel* texel) { return reinterpret_cast<const __m128i*>(texel); };
  const __m256i upper = _mm256_loadu2_m128i(pair_at(texels + second), pair_at(texels + first));
  const __m256i lower = _mm256_loadu2_m128i(pair_at(texels + stride + second), pair_at(texels + stride + first));
  constexpr int to_all = 0x55;  // Times a lane's number, it copies that lane to all four.
  const __m256i left =
      _mm256_madd_epi16(_mm256_unpacklo_epi16(upper, lower), _mm256_shuffle_epi32(weights, 2 * half * to_all));
  const __m256i right =
      _mm256_madd_epi16(_mm256_unpackhi_epi16(upper, lower), _mm256_shuffle_epi32(weights, (2 * half + 1) * to_all));
  const __m256i rounding = _mm256_set1_epi32(1 << (BilinearWeights::bits - 1));
  return _mm256_srai_epi32(_mm256_add_epi32(_mm256_add_epi32(left, right), rounding), BilinearWeights::bits);
}

// Gives the number of look-ups that it made, which is a multiple of four.
[[gnu::target("avx2")]] std::size_t mix_by_fours(const MapLevel& level, const Lookups& lookups, std::span<Texel> out) {
  const Texel* const texels = level.texels;
  const std::size_t stride = level.stride();
  std::size_t i = 0;
  // The spots go row by row, so an upper cell was another's lower one, and neighbours share a cache line.
  const auto fetch = [&](std::size_t lookup) { __builtin_prefetch(texels + stride + lookups.upper_left[lookup]); };
  for (std::size_t ahead = 0; ahead < std::min(lookups_ahead, out.size()); ahead += 2) fetch(ahead);
  for (; i + 4 <= out.size(); i += 4) {
    const std::uint32_t* const cells = &lookups.upper_left[i];
    fetch(i + lookups_ahead);
    fetch(i + lookups_ahead + 2);
    const __m256i weights = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(&lookups.weights[i]));
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(&out[i]),
                        _mm256_packs_epi32(mix_two<0>(texels, stride, cells[0], cells[2], weights),
                                           mix_two<1>(texels, stride, cells[1], cells[3], weights)));
  }
  return i;
}

// NOLINTEND(portability-simd-intrinsics)
#endif

}  // namespace

void read_level(const MapLevel& level, int number, std::span<const MapSpot> spots, SpotMove move, Texel* out,
                [[maybe_unused]] InstructionSet instructions) {
  assert(!spots.empty() && spots.size() <= lookups_at_once);
  Lookups lookups;
  find_cells(level, number, spots, move, lookups);
  std::size_t i = 0;
#ifdef __x86_64__
  if (instructions >= InstructionSet::avx2) i = mix_by_fours(level, lookups, {out, spots.size()});
#endif
  for (; i < spots.size(); ++i) {
    const Texel* const above = level.texels + lookups.upper_left[i];
    out[i] = mix(above, above + level.stride(), lookups.weights[i]);
  }
}

}  // namespace hadal::detail
