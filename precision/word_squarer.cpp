#include "precision/word_squarer.hpp"

#include <algorithm>
#include <utility>

namespace hadal::detail {
namespace {

using Number = WordSquarer::Number;
__extension__ using Column = __int128;

std::size_t words_for(std::int64_t bits) {
  return static_cast<std::size_t>(bits + WordSquarer::truncation_bits - 1) / WordSquarer::digit_bits + 2;
}

Number in_words(const BigComplex& value, std::size_t count) {
  Number number{};
  std::ranges::copy(balanced_digits(value.re, WordSquarer::digit_bits, count, 0), number.re.begin());
  std::ranges::copy(balanced_digits(value.im, WordSquarer::digit_bits, count, 0), number.im.begin());
  return number;
}

// out <- a b + addend, from the columns up to one beyond the last digit.
template <std::size_t count>
[[gnu::always_inline]] inline void multiply_add(const std::int64_t* a, const std::int64_t* b,
                                                const std::int64_t* addend, std::int64_t* out) {
  Column sum = 0;
#pragma GCC unroll 32
  for (std::size_t back = 0; back <= count; ++back) {
    const std::size_t column = count - back;
    const std::size_t first = column == count ? 1 : 0;
#pragma GCC unroll 32
    for (std::size_t i = first; i <= column - first; ++i) sum += Column{a[i]} * b[column - i];
    if (column < count) sum += addend[column];
    const std::int64_t digit =
        column == 0 ? static_cast<std::int64_t>(sum) : take_balanced_digit(sum, WordSquarer::digit_bits);
    if (column < count) out[column] = digit;
  }
}

// (x + iy)^2 is (x + y)(x - y) + i (2x) y. There is a function for each size, so that the loops are unrolled.
template <std::size_t count>
void square_words(Number& z, const Number& addend) {
  std::array<std::int64_t, count> sum, difference, twice_re;
  for (std::size_t i = 0; i < count; ++i) {
    sum[i] = z.re[i] + z.im[i];
    difference[i] = z.re[i] - z.im[i];
    twice_re[i] = 2 * z.re[i];
  }
  multiply_add<count>(sum.data(), difference.data(), addend.re.data(), z.re.data());
  // A column needs no digit beyond itself, so this can be done in place.
  multiply_add<count>(twice_re.data(), z.im.data(), addend.im.data(), z.im.data());
}

// By the number of digits, less two.
constexpr auto word_squarers = []<std::size_t... more>(std::index_sequence<more...>) {
  return std::array{&square_words<more + 2>...};
}
(std::make_index_sequence<WordSquarer::most_digits - 1>());

}  // namespace

WordSquarer::WordSquarer(const BigComplex& addend, const BigComplex& z, std::int64_t bits)
    : used_(words_for(bits)), z_(in_words(z, used_)), addend_(in_words(addend, used_)) {}

void WordSquarer::step(std::int64_t bits) {
  const std::size_t count = words_for(bits);
  for (std::size_t i = count; i < used_; ++i) z_.re[i] = z_.im[i] = 0;
  used_ = count;
  word_squarers[count - 2](z_, addend_);
}

BigComplex WordSquarer::exact() const {
  const auto joined = [&](const auto& digits) {
    return join_balanced_digits({digits.begin(), digits.begin() + used_}, digit_bits);
  };
  return {joined(z_.re), joined(z_.im)};
}

}  // namespace hadal::detail
