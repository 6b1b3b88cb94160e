#include "precision/ifma_squarer.hpp"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "precision/digits.hpp"

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace hadal::detail {
namespace {

using Fixed = IfmaSquarer::Fixed;

constexpr int digit_bits = IfmaSquarer::digit_bits;
constexpr std::int64_t digit_mask = (std::int64_t{1} << digit_bits) - 1;
constexpr std::size_t block_digits = IfmaSquarer::block_digits;
// The first dropped column of the product has up to 2^13 terms, each worth a unit of the last digit but one.
constexpr std::int64_t truncation_bits = digit_bits + 13;

std::size_t blocks_for(std::int64_t bits) {
  return static_cast<std::size_t>((bits + truncation_bits + digit_bits - 1) / digit_bits) / block_digits + 1;
}

void assign(Fixed& fixed, const BigFloat& value, std::size_t count) {
  split_into_digits(value, digit_bits, {fixed.digits, count});
  fixed.whole = std::exchange(fixed.digits[0], 0);
}

BigFloat to_big(const Fixed& fixed, std::size_t count) {
  std::vector digits(fixed.digits, fixed.digits + count);
  digits[0] = fixed.whole;
  return join_digits(digits, digit_bits);
}

#ifdef __x86_64__
// Highway 1.0 has no 52-bit multiplication, hence the intrinsics. Their operators act on 64-bit lanes.
// NOLINTBEGIN(portability-simd-intrinsics)
#define HADAL_IFMA __attribute__((target("avx512f,avx512dq,avx512ifma")))

// Sums of the low and the high 52 bits of products, for eight neighbouring columns.
struct Columns {
  __m512i low;
  __m512i high;
};

HADAL_IFMA inline void accumulate(Columns& sum, __m512i a, __m512i b) {
  sum.low = _mm512_madd52lo_epu64(sum.low, a, b);
  sum.high = _mm512_madd52hi_epu64(sum.high, a, b);
}

// Each lane takes the value of the next less significant column.
HADAL_IFMA inline __m512i from_below(__m512i block, __m512i block_below) {
  return _mm512_maskz_alignr_epi64(0xFF, block_below, block, 1);
}

// Turns the column sums of one number into digits, block by block from the least significant.
struct Carrier {
  __m512i pairs_high{};
  __m512i squares_high{};
  __m512i carries{};

  // The columns are 2 * pairs + squares + addend. One round of carrying leaves a digit out of range only where it was
  // nearly all ones or all zeros.
  HADAL_IFMA __m512i digits(Columns pairs, Columns squares, __m512i addend) {
    const __m512i half = pairs.low + from_below(pairs.high, pairs_high);
    const __m512i rest = 2 * (half & digit_mask) + squares.low + from_below(squares.high, squares_high) + addend;
    const __m512i carry = 2 * (half >> digit_bits) + (rest >> digit_bits);
    const __m512i result = (rest & digit_mask) + from_below(carry, carries);
    pairs_high = pairs.high;
    squares_high = squares.high;
    carries = carry;
    return result;
  }
};

// Completes the carrying, which has left the overflow of the fraction in word 0 and in `top_carry`.
void settle(Fixed& number, std::int64_t whole, std::int64_t top_carry, bool ripple, std::size_t digits) {
  std::int64_t carry = 0;
  for (std::size_t i = ripple ? digits - 1 : 0; i > 0; --i) {
    const std::int64_t sum = number.digits[i] + carry;
    number.digits[i] = sum & digit_mask;
    carry = sum >> digit_bits;
  }
  number.whole = whole + number.digits[0] + carry + top_carry * (digit_mask + 1);
  number.digits[0] = 0;
}

// z <- z^2 + c, without the columns beyond `blocks`. A column needs no digit beyond itself, so working from the least
// significant block allows it to be done in place.
HADAL_IFMA void square_and_add(Fixed& x, Fixed& y, const Fixed& c_re, const Fixed& c_im, std::size_t blocks) {
  const __m512i x_whole = _mm512_set1_epi64(x.whole);
  const __m512i y_whole = _mm512_set1_epi64(y.whole);
  const __m512i spread = _mm512_setr_epi64(0, 0, 1, 1, 2, 2, 3, 3);
  Carrier re;
  Carrier im;
  __m512i all_digits{};
  for (std::size_t block = blocks; block-- > 0;) {
    const std::size_t column = block * block_digits;
    const std::size_t middle = column / 2;
    // Each pair of digits i < j is multiplied once, and counts twice.
    Columns xx{};
    Columns yy{};
    Columns xy{};
    Columns yx{};
    const auto add_pairs = [&](std::size_t i, __mmask8 used) HADAL_IFMA {
      const __m512i x_i = _mm512_set1_epi64(x.digits[i]);
      const __m512i y_i = _mm512_set1_epi64(y.digits[i]);
      const __m512i x_j = _mm512_maskz_loadu_epi64(used, x.digits + column - i);
      const __m512i y_j = _mm512_maskz_loadu_epi64(used, y.digits + column - i);
      accumulate(xx, x_i, x_j);
      accumulate(yy, y_i, y_j);
      accumulate(xy, x_i, y_j);
      accumulate(yx, y_i, x_j);
    };
    for (std::size_t i = 1; i < middle; ++i) add_pairs(i, 0xFF);
    add_pairs(middle, 0xFE);
    add_pairs(middle + 1, 0xF8);
    add_pairs(middle + 2, 0xE0);
    add_pairs(middle + 3, 0x80);

    // The pairs i = j fall in the even columns.
    const __m512i x_i = _mm512_maskz_permutexvar_epi64(0x55, spread, _mm512_loadu_si512(x.digits + middle));
    const __m512i y_i = _mm512_maskz_permutexvar_epi64(0x55, spread, _mm512_loadu_si512(y.digits + middle));
    Columns x_squares{};
    Columns y_squares{};
    accumulate(x_squares, x_i, x_i);
    accumulate(y_squares, y_i, y_i);
    accumulate(xy, x_i, y_i);

    const __m512i x_j = _mm512_load_si512(x.digits + column);
    const __m512i y_j = _mm512_load_si512(y.digits + column);
    const __m512i new_x = re.digits({xx.low - yy.low + x_whole * x_j - y_whole * y_j, xx.high - yy.high},
                                    {x_squares.low - y_squares.low, x_squares.high - y_squares.high},
                                    _mm512_load_si512(c_re.digits + column));
    const __m512i new_y = im.digits({xy.low + yx.low + x_whole * y_j + y_whole * x_j, xy.high + yx.high}, Columns{},
                                    _mm512_load_si512(c_im.digits + column));
    _mm512_store_si512(x.digits + column, new_x);
    _mm512_store_si512(y.digits + column, new_y);
    all_digits = _mm512_mask_or_epi64(all_digits, block == 0 ? 0xFE : 0xFF, all_digits, new_x | new_y);
  }
  const bool ripple = _mm512_test_epi64_mask(all_digits, _mm512_set1_epi64(~digit_mask)) != 0;
  const std::int64_t whole_re = x.whole * x.whole - y.whole * y.whole + c_re.whole;
  const std::int64_t whole_im = 2 * x.whole * y.whole + c_im.whole;
  settle(x, whole_re, re.carries[0], ripple, blocks * block_digits);
  settle(y, whole_im, im.carries[0], ripple, blocks * block_digits);
}
// NOLINTEND(portability-simd-intrinsics)
#else
void square_and_add(Fixed& /*x*/, Fixed& /*y*/, const Fixed& /*c_re*/, const Fixed& /*c_im*/, std::size_t /*blocks*/) {
  std::abort();  // No processor of this family has the instructions.
}
#endif

}  // namespace

IfmaSquarer::IfmaSquarer(const BigComplex& addend, const BigComplex& z, std::int64_t bits) : blocks_(blocks_for(bits)) {
  const std::size_t digits = blocks_ * block_digits;
  const std::size_t stride = digits + block_digits;  // Loads reach up to a block beyond either end.
  words_.resize(4 * stride + 2 * block_digits);
  const std::size_t misalignment =
      reinterpret_cast<std::uintptr_t>(words_.data()) / sizeof(std::int64_t) % block_digits;
  std::int64_t* next = words_.data() + 2 * block_digits - misalignment;
  for (Fixed* number : {&re_, &im_, &addend_re_, &addend_im_}) {
    number->digits = next;
    next += stride;
  }
  assign(re_, z.re, digits);
  assign(im_, z.im, digits);
  assign(addend_re_, addend.re, digits);
  assign(addend_im_, addend.im, digits);
}

void IfmaSquarer::step(std::int64_t bits) {
  const std::size_t blocks = blocks_for(bits);
  for (std::size_t i = blocks * block_digits; i < blocks_ * block_digits; ++i) re_.digits[i] = im_.digits[i] = 0;
  blocks_ = blocks;
  square_and_add(re_, im_, addend_re_, addend_im_, blocks);
}

BigComplex IfmaSquarer::exact() const {
  const std::size_t digits = blocks_ * block_digits;
  return {to_big(re_, digits), to_big(im_, digits)};
}

}  // namespace hadal::detail
