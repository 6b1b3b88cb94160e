#include "precision/ifma_squarer.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <utility>

#include "precision/digits.hpp"

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace hadal::detail {
namespace {

using Fixed = IfmaSquarer::Fixed;
using Square = IfmaSquarer::Square;
using ColumnBlock = IfmaSquarer::ColumnBlock;

constexpr int digit_bits = IfmaSquarer::digit_bits;
constexpr std::int64_t digit_mask = (std::int64_t{1} << digit_bits) - 1;
constexpr std::size_t block_digits = IfmaSquarer::block_digits;
// The first dropped column of the product has up to 2^13 terms, each worth a unit of the last digit but one.
constexpr std::int64_t truncation_bits = digit_bits + 13;
// Below this, handing over the digits takes longer than a partner saves.
constexpr std::size_t fewest_shared_blocks = 8;

std::size_t blocks_for(std::int64_t bits) {
  return static_cast<std::size_t>((bits + truncation_bits + digit_bits - 1) / digit_bits) / block_digits + 1;
}

Fixed to_fixed(const BigFloat& value, std::size_t blocks) {
  Fixed fixed{0, std::vector<IfmaSquarer::Block>(blocks + 1)};
  split_into_digits(value, digit_bits, {fixed.digits(), blocks * block_digits});
  fixed.whole = std::exchange(fixed.digits()[0], 0);
  return fixed;
}

BigFloat to_big(const Fixed& fixed, std::size_t blocks) {
  std::vector digits(fixed.digits(), fixed.digits() + blocks * block_digits);
  digits[0] = fixed.whole;
  return join_digits(digits, digit_bits);
}

#ifdef __x86_64__
// Highway 1.0 has no 52-bit multiplication, hence the intrinsics. Their operators act on 64-bit lanes.
// NOLINTBEGIN(portability-simd-intrinsics)
#define HADAL_IFMA __attribute__((target("avx512f,avx512dq,avx512ifma")))
#define HADAL_IFMA_INLINE HADAL_IFMA __attribute__((always_inline)) inline

// Sums of the low and the high 52 bits of products, for eight neighbouring columns.
struct Columns {
  __m512i low;
  __m512i high;
};

HADAL_IFMA_INLINE __m512i load(const std::int64_t* digits) { return _mm512_loadu_si512(digits); }

HADAL_IFMA_INLINE void accumulate(Columns& sum, __m512i a, __m512i b) {
  sum.low = _mm512_madd52lo_epu64(sum.low, a, b);
  sum.high = _mm512_madd52hi_epu64(sum.high, a, b);
}

// Adds the pairs of digit i with those digits after it that fall in the block at `column`.
HADAL_IFMA_INLINE void add_row(Columns& sum, const std::int64_t* digits, std::size_t column, std::size_t i,
                               __mmask8 used = 0xFF) {
  accumulate(sum, _mm512_set1_epi64(digits[i]), _mm512_maskz_loadu_epi64(used, digits + column - i));
}

// Each pair of digits counts twice. Each digit times itself falls in an even column, where `own` has those digits.
HADAL_IFMA_INLINE Columns with_diagonal(Columns pairs, __m512i own) {
  Columns square{pairs.low + pairs.low, pairs.high + pairs.high};
  accumulate(square, own, own);
  return square;
}

// From the squares of x, y and x + y.
HADAL_IFMA_INLINE void store_complex_square(const Columns (&squares)[3], ColumnBlock& out) {
  const auto& [xx, yy, both] = squares;
  _mm512_store_si512(&out.re_low, xx.low - yy.low);
  _mm512_store_si512(&out.re_high, xx.high - yy.high);
  _mm512_store_si512(&out.im_low, both.low - xx.low - yy.low);
  _mm512_store_si512(&out.im_high, both.high - xx.high - yy.high);
}

// Takes the pairs whose first digit is before the middle of the block, and gives the block of the square.
HADAL_IFMA_INLINE Columns complete_square(Columns pairs, const std::int64_t* digits, std::size_t column) {
  const std::size_t middle = column / 2;
  add_row(pairs, digits, column, middle, 0xFE);
  add_row(pairs, digits, column, middle + 1, 0xF8);
  add_row(pairs, digits, column, middle + 2, 0xE0);
  add_row(pairs, digits, column, middle + 3, 0x80);
  const __m512i spread = _mm512_setr_epi64(0, 0, 1, 1, 2, 2, 3, 3);
  return with_diagonal(pairs, _mm512_maskz_permutexvar_epi64(0x55, spread, load(digits + middle)));
}

// Squares one or two blocks of x, y and x + y. Loads would set the pace, so two blocks share theirs: digits eight apart
// meet the same vector.
template <std::size_t count>
HADAL_IFMA_INLINE void square_blocks(const std::int64_t* const (&numbers)[3], std::size_t block, ColumnBlock* out) {
  const std::size_t column = block * block_digits;
  Columns sums[3][count] = {};
  std::size_t i = 0;
  if constexpr (count == 2) {
    for (; i + 2 * block_digits <= column / 2; i += block_digits) {
#pragma GCC unroll 1
      for (const std::size_t end = i + block_digits; i < end; ++i) {
#pragma GCC unroll 3
        for (std::size_t n = 0; n < 3; ++n) {
          const std::int64_t* const partners = numbers[n] + column - i;
          const __m512i first = _mm512_set1_epi64(numbers[n][i]);
          const __m512i second = _mm512_set1_epi64(numbers[n][i + block_digits]);
          __m512i vectors[3] = {load(partners - block_digits), load(partners), load(partners + block_digits)};
          asm("" : "+v"(vectors[0]), "+v"(vectors[1]), "+v"(vectors[2]));  // Or GCC loads each for every product.
          accumulate(sums[n][0], first, vectors[1]);
          accumulate(sums[n][1], first, vectors[2]);
          accumulate(sums[n][0], second, vectors[0]);
          accumulate(sums[n][1], second, vectors[1]);
        }
      }
    }
  }
#pragma GCC unroll 1
  for (; i < column / 2; ++i) {
#pragma GCC unroll 6
    for (std::size_t k = 0; k < 3 * count; ++k) {
      add_row(sums[k / count][k % count], numbers[k / count], column + k % count * block_digits, i);
    }
  }
#pragma GCC unroll 2
  for (std::size_t b = 0; b < count; ++b) {
    Columns squares[3];
#pragma GCC unroll 3
    for (std::size_t n = 0; n < 3; ++n) {
#pragma GCC unroll 4
      for (std::size_t more = 0; more < b * block_digits / 2; ++more) {
        add_row(sums[n][b], numbers[n], column + block_digits, i + more);
      }
      squares[n] = complete_square(sums[n][b], numbers[n], column + b * block_digits);
    }
    store_complex_square(squares, out[b]);
  }
}

HADAL_IFMA void square_columns(Square& square, BlockRange blocks) {
  const std::int64_t* const numbers[3] = {square.x.digits(), square.y.digits(), square.sum.digits()};
  ColumnBlock* const columns = square.columns.data();
  auto [block, last] = blocks;
  if ((last - block) % 2 == 1) {
    square_blocks<1>(numbers, block, columns + block);
    ++block;
  }
  for (; block < last; block += 2) square_blocks<2>(numbers, block, columns + block);
}

HADAL_IFMA void copy_digits(const Square& from, Square& to, std::size_t blocks) {
  const std::int64_t* const x = from.x.digits();
  const std::int64_t* const y = from.y.digits();
  std::int64_t* const to_x = to.x.digits();
  std::int64_t* const to_y = to.y.digits();
  for (std::size_t i = 0; i < blocks * block_digits; i += block_digits) {
    _mm512_store_si512(to_x + i, load(x + i));
    _mm512_store_si512(to_y + i, load(y + i));
  }
}

HADAL_IFMA void add_digits(Square& square, std::size_t blocks) {
  const std::int64_t* const x = square.x.digits();
  const std::int64_t* const y = square.y.digits();
  std::int64_t* const sum = square.sum.digits();
  for (std::size_t i = 0; i < blocks * block_digits; i += block_digits) {
    _mm512_store_si512(sum + i, load(x + i) + load(y + i));
  }
}

// Each lane takes the value of the next less significant column.
HADAL_IFMA_INLINE __m512i from_below(__m512i block, __m512i block_below) {
  return _mm512_maskz_alignr_epi64(0xFF, block_below, block, 1);
}

// Turns the column sums of one number into digits, block by block from the least significant.
struct Carrier {
  __m512i high_below{};
  __m512i carries{};

  // One round of carrying leaves a digit out of range only where it was nearly all ones or all zeros.
  HADAL_IFMA_INLINE __m512i digits(__m512i low, __m512i high, __m512i addend) {
    const __m512i column = low + 2 * from_below(high, high_below) + addend;
    const __m512i carry = column >> digit_bits;
    const __m512i result = (column & digit_mask) + from_below(carry, carries);
    high_below = high;
    carries = carry;
    return result;
  }
};

// Completes the carrying, where a digit is out of range.
void ripple(Fixed& number, std::size_t digits) {
  std::int64_t carry = 0;
  for (std::size_t i = digits - 1; i > 0; --i) {
    const std::int64_t sum = number.digits()[i] + carry;
    number.digits()[i] = sum & digit_mask;
    carry = sum >> digit_bits;
  }
  number.whole += carry;
}

// z <- z^2 + c, from the square of its fraction. The blocks of that from `split` on are in `rest`.
HADAL_IFMA void add_and_carry(Square& z, const ColumnBlock* rest, std::size_t split, std::size_t blocks,
                              const Fixed& c_re, const Fixed& c_im) {
  const __m512i twice_x = _mm512_set1_epi64(2 * z.x.whole);
  const __m512i twice_y = _mm512_set1_epi64(2 * z.y.whole);
  const ColumnBlock* const own = z.columns.data();
  std::int64_t* const x_digits = z.x.digits();
  std::int64_t* const y_digits = z.y.digits();
  const std::int64_t* const re_digits = c_re.digits();
  const std::int64_t* const im_digits = c_im.digits();
  Carrier re;
  Carrier im;
  __m512i x{};
  __m512i y{};
  __m512i all_digits{};
  for (std::size_t block = blocks; block-- > 0;) {
    const std::size_t i = block * block_digits;
    const ColumnBlock& sums = (block < split ? own : rest)[block];
    const __m512i old_x = load(x_digits + i);
    const __m512i old_y = load(y_digits + i);
    x = re.digits(load(sums.re_low.words), load(sums.re_high.words),
                  twice_x * old_x - twice_y * old_y + load(re_digits + i));
    y = im.digits(load(sums.im_low.words), load(sums.im_high.words),
                  twice_x * old_y + twice_y * old_x + load(im_digits + i));
    // Word 0 is the overflow of the fraction.
    const __mmask8 fraction = block == 0 ? 0xFE : 0xFF;
    _mm512_store_si512(x_digits + i, _mm512_maskz_mov_epi64(fraction, x));
    _mm512_store_si512(y_digits + i, _mm512_maskz_mov_epi64(fraction, y));
    all_digits = _mm512_mask_or_epi64(all_digits, fraction, all_digits, x | y);
  }
  const std::int64_t whole_re = z.x.whole * z.x.whole - z.y.whole * z.y.whole + c_re.whole;
  const std::int64_t whole_im = 2 * z.x.whole * z.y.whole + c_im.whole;
  z.x.whole = whole_re + x[0] + re.carries[0] * (digit_mask + 1);
  z.y.whole = whole_im + y[0] + im.carries[0] * (digit_mask + 1);
  if (_mm512_test_epi64_mask(all_digits, _mm512_set1_epi64(~digit_mask)) != 0) {
    ripple(z.x, blocks * block_digits);
    ripple(z.y, blocks * block_digits);
  }
}

// With so few blocks a step is mostly waiting. So it is one unrolled function, which shifts the digits in registers:
// a load across two recent stores would wait for both.
template <std::size_t blocks>
[[gnu::flatten]] HADAL_IFMA void short_step(Square& z, const Fixed& c_re, const Fixed& c_im) {
  const __m512i lanes = _mm512_setr_epi64(0, 1, 2, 3, 4, 5, 6, 7);
  __m512i vectors[3][blocks + 1] = {};  // After a block of zeros.
  const std::int64_t* const numbers[3] = {z.x.digits(), z.y.digits(), z.sum.digits()};
  add_digits(z, blocks);
  for (std::size_t k = 0; k < 3 * blocks; ++k) vectors[k % 3][k / 3 + 1] = load(numbers[k % 3] + k / 3 * block_digits);
#pragma GCC unroll 4
  for (std::size_t back = 1; back <= blocks; ++back) {
    const std::size_t block = blocks - back;
    const std::size_t middle = block * block_digits / 2;
    Columns squares[3];
#pragma GCC unroll 3
    for (std::size_t n = 0; n < 3; ++n) {
      Columns pairs{};
#pragma GCC unroll 16
      for (std::size_t i = 1; i < middle + 4; ++i) {
        const __m512i* const below = &vectors[n][block - i / block_digits];
        const __m512i places = lanes + static_cast<std::int64_t>(block_digits - i % block_digits);
        const auto used = static_cast<__mmask8>(i < middle ? 0xFF : 0xFE << 2 * (i - middle));
        accumulate(pairs, _mm512_set1_epi64(numbers[n][i]),
                   _mm512_maskz_permutex2var_epi64(used, below[0], places, below[1]));
      }
      const __m512i places = (lanes >> 1) + static_cast<std::int64_t>(middle % block_digits);
      squares[n] = with_diagonal(pairs, _mm512_maskz_permutexvar_epi64(0x55, places, vectors[n][block / 2 + 1]));
    }
    store_complex_square(squares, z.columns[block]);
  }
  add_and_carry(z, nullptr, blocks, blocks, c_re, c_im);
}
// NOLINTEND(portability-simd-intrinsics)
#else
// No processor of this family has the instructions.
template <std::size_t blocks>
void short_step(Square&, const Fixed&, const Fixed&) {
  std::abort();
}
void square_columns(Square&, BlockRange) { std::abort(); }
void copy_digits(const Square&, Square&, std::size_t) { std::abort(); }
void add_digits(Square&, std::size_t) { std::abort(); }
void add_and_carry(Square&, const ColumnBlock*, std::size_t, std::size_t, const Fixed&, const Fixed&) { std::abort(); }
#endif

}  // namespace

void IfmaSquarer::Square::run(BlockRange blocks) {
  add_digits(*this, blocks.last);
  if (blocks.first > 0) prefetch<true>(&columns[blocks.first], blocks.last - blocks.first);
  square_columns(*this, blocks);
}

IfmaSquarer::IfmaSquarer(const BigComplex& addend, const BigComplex& z, std::int64_t bits, const Spawn& spawn)
    : blocks_(blocks_for(bits)),
      z_{to_fixed(z.re, blocks_),
         to_fixed(z.im, blocks_),
         {0, std::vector<Block>(blocks_ + 1)},
         std::vector<ColumnBlock>(blocks_)},
      addend_re_(to_fixed(addend.re, blocks_)),
      addend_im_(to_fixed(addend.im, blocks_)),
      partner_(blocks_ < fewest_shared_blocks ? Spawn() : spawn, bits, z_) {}

void IfmaSquarer::step(std::int64_t bits) {
  const std::size_t blocks = blocks_for(bits);
  for (std::size_t i = blocks; i < blocks_; ++i) z_.x.blocks[i] = z_.y.blocks[i] = {};
  blocks_ = blocks;
  static constexpr std::array short_steps{short_step<1>, short_step<2>, short_step<3>, short_step<4>};
  if (blocks <= short_steps.size()) return short_steps[blocks - 1](z_, addend_re_, addend_im_);
  const std::size_t split = blocks < fewest_shared_blocks ? blocks : blocks_for_share(blocks, partner_.own_share());
  const Square& rest = partner_.run(z_, blocks, split, [&](Square& theirs) { copy_digits(z_, theirs, blocks); });
  if (&rest != &z_) {
    // All the lines that the partner had are fetched at once, and those of the digits are ready for the next step.
    for (std::size_t i = blocks; i-- > split;) prefetch<false>(&rest.columns[i], 1);
    prefetch<true>(rest.x.blocks.data(), blocks);
    prefetch<true>(rest.y.blocks.data(), blocks);
  }
  add_and_carry(z_, rest.columns.data(), split, blocks, addend_re_, addend_im_);
}

// The complement of every digit, and then one more in the last.
void IfmaSquarer::conjugate() {
  constexpr std::int64_t greatest_digit = (std::int64_t{1} << digit_bits) - 1;
  std::int64_t* const digits = z_.y.digits();
  std::size_t last = blocks_ * block_digits - 1;
  while (last > 0 && digits[last] == 0) --last;
  for (std::size_t i = 1; i <= last; ++i) digits[i] ^= greatest_digit;
  z_.y.whole = ~z_.y.whole;
  ++(last > 0 ? digits[last] : z_.y.whole);
}

BigComplex IfmaSquarer::exact() const { return {to_big(z_.x, blocks_), to_big(z_.y, blocks_)}; }

}  // namespace hadal::detail
