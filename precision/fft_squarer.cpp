#include "precision/fft_squarer.hpp"

#include <algorithm>
#include <cmath>

#include "precision/big_squarer.hpp"
#include "precision/digits.hpp"

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace hadal::detail {
namespace {

// No column passes 2^50, whatever the digits, so a double shows three bits of its fraction at least. With random digits
// the greatest rounding is about 0.02.
constexpr int column_bits = 50;
constexpr double greatest_rounding = 0.2;
// The first column that is left out counts in full.
constexpr std::int64_t dropped_bits = column_bits + 2;
constexpr std::size_t head_digits = 5;   // Of 15 bits or more; the first may hold a single one.
constexpr std::size_t spare_digits = 8;  // Zeros for rounded(), and for carries that read ahead.

// A column sums two products for each digit, each below 2^(2 digit_bits - 2).
int digit_bits_for(std::int64_t bits) {
  int digit_bits = 22;
  while ((bits + dropped_bits) / digit_bits + 4 > std::int64_t{1} << (column_bits + 1 - 2 * digit_bits)) --digit_bits;
  return digit_bits;
}

// Carries in full, a digit at a time.
void carry_exactly(double* digits, std::size_t count, int digit_bits) {
  std::int64_t carry = 0;
  for (std::size_t i = count - 1; i > 0; --i) {
    digits[i] = static_cast<double>(take_balanced_digit(carry += static_cast<std::int64_t>(digits[i]), digit_bits));
  }
  digits[0] += static_cast<double>(carry);
}

#ifdef __x86_64__
// NOLINTBEGIN(portability-simd-intrinsics)
// digits <- columns + addend, with each one's carry added to the digit before. `count` is a multiple of four. Two
// rounds leave a digit out of range about once in 100,000. Gives whether one is.
__attribute__((target("avx2,fma"))) bool carry_twice(const double* columns, const double* addend, std::size_t count,
                                                     int digit_bits, double* digits) {
  const __m256d base = _mm256_set1_pd(power_of_two(digit_bits));
  const __m256d unit = _mm256_set1_pd(power_of_two(-digit_bits));
  const __m256d half = _mm256_set1_pd(0.5);
  __m256d carries[2] = {_mm256_setzero_pd(), _mm256_setzero_pd()};
  __m256d largest = _mm256_setzero_pd();
  for (std::size_t i = count; i > 0;) {
    i -= 4;
    __m256d value = _mm256_loadu_pd(columns + i) + _mm256_loadu_pd(addend + i);
    for (__m256d& from_below : carries) {
      __m256d carry = _mm256_floor_pd(_mm256_fmadd_pd(value, unit, half));
      if (i == 0) carry[0] = 0;  // The whole part keeps all that it gets.
      // Lane n takes the carry of lane n + 1, and the last lane that of the vector below.
      const __m256d moved = _mm256_shuffle_pd(carry, _mm256_permute2f128_pd(carry, from_below, 0x21), 0b0101);
      value = _mm256_fnmadd_pd(carry, base, value) + moved;
      from_below = carry;
    }
    _mm256_storeu_pd(digits + i, value);
    largest = _mm256_max_pd(largest, _mm256_andnot_pd(_mm256_set1_pd(-0.0), value));
  }
  return std::max({largest[0], largest[1], largest[2], largest[3]}) >= base[0] / 2;
}
// NOLINTEND(portability-simd-intrinsics)
#else
bool carry_twice(const double*, const double*, std::size_t, int, double*) { std::abort(); }
#endif

}  // namespace

FftSquarer::FftSquarer(const BigComplex& addend, const BigComplex& z, std::int64_t bits, const Spawn& spawn)
    : digit_bits_(digit_bits_for(bits)),
      used_(digits_for(bits)),
      length_(SquaringFft::padded_length(SquaringFft::size_for(used_)) + spare_digits),
      square_{split(z)},
      addend_(split(addend)),
      columns_(square_.z),
      partner_(spawn, bits, square_) {}

std::size_t FftSquarer::digits_for(std::int64_t bits) const {
  return static_cast<std::size_t>((bits + dropped_bits) / digit_bits_ / 4 + 1) * 4;
}

FftSquarer::Number FftSquarer::split(const BigComplex& value) const {
  const auto in_doubles = [&](const BigFloat& part) {
    const std::vector<std::int64_t> digits = balanced_digits(part, digit_bits_, used_, length_ - used_);
    return std::vector<double>(digits.begin(), digits.end());
  };
  return {in_doubles(value.re), in_doubles(value.im)};
}

BigComplex FftSquarer::joined(const Number& number) const {
  const auto join = [&](const std::vector<double>& digits) {
    return join_balanced_digits({digits.data(), digits.data() + used_}, digit_bits_);
  };
  return {join(number.re), join(number.im)};
}

void FftSquarer::step(std::int64_t bits) {
  Number& z = square_.z;
  const std::size_t count = digits_for(bits);
  for (std::size_t i = count; i < used_; ++i) z.re[i] = z.im[i] = 0;
  used_ = count;

  const std::size_t size = SquaringFft::size_for(count);
  const SquaringFft& fft = square_.choose_size(size);
  const std::size_t own_blocks = (fft.blocks() + 1) / 2;
  const Square& rest = partner_.run(square_, fft.blocks(), own_blocks, [&](Square& theirs) {
    theirs.choose_size(size);
    for (const auto part : {&Number::re, &Number::im}) {
      std::copy_n((z.*part).begin(), SquaringFft::padded_length(size), (theirs.z.*part).begin());
    }
  });
  if (!(fft.join(rest.transforms.at(size), own_blocks, columns_.re.data(), columns_.im.data()) < greatest_rounding)) {
    BigSquarer squarer(joined(addend_), exact());
    squarer.step(bits + 1);
    z = split(squarer.exact());
    ++steps_by_mpfr_;
    return;
  }
  // Each value has just one set of balanced digits, so an orbit goes on from exact() as if it had not stopped.
  for (const auto part : {&Number::re, &Number::im}) {
    double* const digits = (z.*part).data();
    if (carry_twice((columns_.*part).data(), (addend_.*part).data(), count, digit_bits_, digits))
      carry_exactly(digits, count, digit_bits_);
  }
}

ComplexExp FftSquarer::rounded() const {
  return round_balanced_digits<head_digits>(square_.z.re.data(), square_.z.im.data(), used_, digit_bits_);
}

}  // namespace hadal::detail
