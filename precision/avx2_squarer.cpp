#include "precision/avx2_squarer.hpp"

#include <algorithm>
#include <cstdlib>

#include "precision/digits.hpp"

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace hadal::detail {
namespace {

using Digits = Avx2Squarer::Digits;
using Square = Avx2Squarer::Square;

constexpr int digit_bits = 27;
constexpr std::size_t block_digits = 16;
constexpr std::size_t rounded_digits = 4;  // The first may hold a single bit.
// The first dropped column of the product is below 2^63, and the error has two parts.
constexpr std::int64_t truncation_bits = 65;
// Below this, handing over the digits takes longer than a partner saves.
constexpr std::size_t fewest_shared_blocks = 6;

std::size_t digits_for(std::int64_t bits) {
  return (static_cast<std::size_t>(bits + truncation_bits) / (digit_bits * block_digits) + 1) * block_digits;
}

Digits signed_digits(const BigFloat& value, std::size_t count) {
  return balanced_digits(value, digit_bits, count, rounded_digits);
}

#ifdef __x86_64__
// NOLINTBEGIN(portability-simd-intrinsics)
#define HADAL_AVX2 __attribute__((target("avx2")))

// Unsigned, since sums may wrap on their way to a column that fits.
using Lanes = std::uint64_t __attribute__((vector_size(32)));
constexpr std::size_t lanes = 4;
constexpr std::size_t block_vectors = block_digits / lanes;

struct Block {
  Lanes columns[block_vectors];
};

// Left to itself, GCC loads a vector again for each product, and unaligned loads then set the pace.
HADAL_AVX2 inline Lanes load(const std::int64_t* digits) {
  auto vector = Lanes(_mm256_loadu_si256(reinterpret_cast<const __m256i_u*>(digits)));
  asm("" : "+x"(vector));
  return vector;
}

HADAL_AVX2 inline void store(Lanes vector, std::int64_t* columns) {
  _mm256_storeu_si256(reinterpret_cast<__m256i_u*>(columns), __m256i(vector));
}

HADAL_AVX2 inline Lanes times(std::int64_t digit, Lanes digits) {
  return Lanes(_mm256_mul_epi32(_mm256_set1_epi64x(digit), __m256i(digits)));
}

// Adds the products of `rows` times four digits with their partners in the block. Those of the first digit start at
// `partners`. Digits four apart meet the same vectors, which saves loads.
template <std::size_t rows>
HADAL_AVX2 inline void add_products(Block& block, const std::int64_t* digits, const std::int64_t* partners) {
#pragma GCC unroll 1
  for (std::size_t i = 0; i < lanes; ++i) {
#pragma GCC unroll 8
    for (std::size_t step = 0; step < block_vectors + rows - 1; ++step) {
      const Lanes vector = load(partners - i - lanes * (rows - 1) + lanes * step);
#pragma GCC unroll 4
      for (std::size_t row = 0; row < rows; ++row) {
        const std::size_t v = step + row - (rows - 1);
        if (v < block_vectors) block.columns[v] += times(digits[i + lanes * row], vector);
      }
    }
  }
}

// The columns of a number's square from `first` on.
HADAL_AVX2 inline Block square_block(const std::int64_t* digits, std::size_t first) {
  const std::size_t middle = first / 2;
  Block block{};
  // A pair with a digit before the middle counts twice.
  std::size_t done = 0;
  for (; done + 4 * lanes <= middle; done += 4 * lanes) add_products<4>(block, digits + done, digits + first - done);
  if (done < middle) add_products<2>(block, digits + done, digits + first - done);
  // The other pairs make the head of the square of the digits from the middle on.
  const std::int64_t* tail = digits + middle;
#pragma GCC unroll 4
  for (std::size_t v = 0; v < block_vectors; ++v) {
    const std::size_t half = lanes * v / 2;
    Lanes twice = block.columns[v];
#pragma GCC unroll 8
    for (std::size_t i = 0; i < half; ++i) twice += times(tail[i], load(tail + lanes * v - i));
    // Two digits p and q are on the diagonal here: the columns get pp, 2pq, 2pr + qq and 2ps + 2qr.
    const std::int64_t* pair = tail + half;
    constexpr std::uint64_t all = ~std::uint64_t{0};
    const Lanes first_row = times(pair[0], load(pair));
    const Lanes second_row = Lanes(_mm256_permute4x64_epi64(__m256i(times(pair[1], load(pair))), 0b10'01'00'00));
    twice += (first_row & Lanes{0, all, all, all}) + (second_row & Lanes{0, 0, 0, all});
    block.columns[v] = twice + twice + (first_row & Lanes{all, 0, 0, 0}) + (second_row & Lanes{0, 0, all, 0});
  }
  return block;
}

// (x + iy)^2 by three squares: 2xy is (x + y)^2 - x^2 - y^2.
HADAL_AVX2 void square_columns(Square& square, BlockRange blocks) {
  auto& [x, y, sum, re, im] = square;
  for (std::size_t i = 0; i < blocks.last * block_digits; i += lanes) store(load(&x[i]) + load(&y[i]), &sum[i]);
  for (std::size_t first = blocks.first * block_digits; first < blocks.last * block_digits; first += block_digits) {
    const Block xx = square_block(x.data(), first);
    const Block yy = square_block(y.data(), first);
    const Block both = square_block(sum.data(), first);
    for (std::size_t v = 0; v < block_vectors; ++v) {
      const std::size_t column = first + lanes * v;
      store(xx.columns[v] - yy.columns[v], &re[column]);
      store(both.columns[v] - xx.columns[v] - yy.columns[v], &im[column]);
    }
  }
}
// NOLINTEND(portability-simd-intrinsics)
#else
void square_columns(Square& /*square*/, BlockRange /*blocks*/) {
  std::abort();  // No processor of this family has the instructions.
}
#endif

}  // namespace

void Avx2Squarer::Square::run(BlockRange blocks) {
  const std::size_t first = blocks.first * block_digits;
  if (first > 0) {
    for (const Digits* const columns : {&re, &im})
      prefetch<true>(&(*columns)[first], blocks.last * block_digits - first);
  }
  square_columns(*this, blocks);
}

Avx2Squarer::Avx2Squarer(const BigComplex& addend, const BigComplex& z, std::int64_t bits, const Spawn& spawn)
    : used_(digits_for(bits)),
      z_{signed_digits(z.re, used_), signed_digits(z.im, used_), Digits(used_ + lanes), Digits(used_), Digits(used_)},
      addend_re_(signed_digits(addend.re, used_)),
      addend_im_(signed_digits(addend.im, used_)),
      partner_(used_ < fewest_shared_blocks * block_digits ? Spawn() : spawn, bits, z_) {}

void Avx2Squarer::step(std::int64_t bits) {
  const std::size_t count = digits_for(bits);
  for (std::size_t i = count; i < used_; ++i) z_.x[i] = z_.y[i] = 0;
  used_ = count;
  const std::size_t blocks = count / block_digits;
  const std::size_t split = blocks < fewest_shared_blocks ? blocks : blocks_for_share(blocks, partner_.own_share());
  const Square& rest = partner_.run(z_, blocks, split, [&](Square& theirs) {
    std::copy_n(z_.x.begin(), count, theirs.x.begin());
    std::copy_n(z_.y.begin(), count, theirs.y.begin());
  });
  const std::size_t own = split * block_digits;
  if (&rest != &z_) {
    for (const Digits* const columns : {&rest.re, &rest.im}) prefetch<false>(&(*columns)[own], count - own);
    for (const Digits* const digits : {&rest.x, &rest.y}) prefetch<true>(digits->data(), count);
  }

  std::int64_t carry_re = 0;
  std::int64_t carry_im = 0;
  const auto carry = [&](const Square& from, std::size_t first, std::size_t last) {
    for (std::size_t i = last; i-- > first;) {
      z_.x[i] = take_balanced_digit(carry_re += from.re[i] + addend_re_[i], digit_bits);
      z_.y[i] = take_balanced_digit(carry_im += from.im[i] + addend_im_[i], digit_bits);
    }
  };
  carry(rest, own, count);
  carry(z_, 1, own);
  z_.x[0] = carry_re + z_.re[0] + addend_re_[0];
  z_.y[0] = carry_im + z_.im[0] + addend_im_[0];
}

ComplexExp Avx2Squarer::rounded() const {
  return round_balanced_digits<rounded_digits>(z_.x.data(), z_.y.data(), used_, digit_bits);
}

BigComplex Avx2Squarer::exact() const {
  return {join_balanced_digits(z_.x, digit_bits), join_balanced_digits(z_.y, digit_bits)};
}

}  // namespace hadal::detail
