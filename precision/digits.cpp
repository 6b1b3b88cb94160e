#include "precision/digits.hpp"

#include <algorithm>
#include <boost/multiprecision/gmp.hpp>

namespace hadal::detail {
namespace {

using boost::multiprecision::mpz_int;

constexpr int most_significant_first = 1;

std::size_t spare_bits(int digit_bits) { return static_cast<std::size_t>(64 - digit_bits); }

}  // namespace

void split_into_digits(const BigFloat& value, int digit_bits, std::span<std::int64_t> digits) {
  const auto width = static_cast<std::size_t>(digit_bits);
  const std::size_t fraction_bits = (digits.size() - 1) * width;
  BigFloat scaled = value;
  mpfr_mul_2ui(scaled.get(), scaled.get(), fraction_bits, MPFR_RNDN);
  mpz_int whole;
  mpz_int fraction;
  mpfr_get_z(whole.backend().data(), scaled.get(), MPFR_RNDN);
  mpz_fdiv_r_2exp(fraction.backend().data(), whole.backend().data(), fraction_bits);
  mpz_fdiv_q_2exp(whole.backend().data(), whole.backend().data(), fraction_bits);

  std::fill(digits.begin(), digits.end(), 0);
  digits[0] = mpz_get_si(whole.backend().data());
  const std::size_t used = (mpz_sizeinbase(fraction.backend().data(), 2) + width - 1) / width;
  mpz_export(digits.last(used).data(), nullptr, most_significant_first, sizeof(std::int64_t), 0, spare_bits(digit_bits),
             fraction.backend().data());
}

BigFloat join_digits(std::span<const std::int64_t> digits, int digit_bits) {
  const std::span fraction = digits.subspan(1);
  mpz_int integer;
  mpz_import(integer.backend().data(), fraction.size(), most_significant_first, sizeof(std::int64_t), 0,
             spare_bits(digit_bits), fraction.data());
  const std::int64_t fraction_bits = std::ssize(fraction) * digit_bits;
  integer += mpz_int(digits[0]) << fraction_bits;
  BigFloat result(0.0, fraction_bits + 64);
  mpfr_set_z_2exp(result.get(), integer.backend().data(), -fraction_bits, MPFR_RNDN);
  return result;
}

std::vector<std::int64_t> balanced_digits(const BigFloat& value, int digit_bits, std::size_t count, std::size_t zeros) {
  std::vector<std::int64_t> digits(count + zeros);
  split_into_digits(value, digit_bits, std::span(digits).first(count));
  std::int64_t carry = 0;
  for (std::size_t i = count - 1; i > 0; --i) digits[i] = take_balanced_digit(carry += digits[i], digit_bits);
  digits[0] += carry;
  return digits;
}

BigFloat join_balanced_digits(std::vector<std::int64_t> digits, int digit_bits) {
  for (std::size_t i = digits.size() - 1; i > 0; --i) {
    digits[i - 1] += digits[i] >> digit_bits;
    digits[i] &= (std::int64_t{1} << digit_bits) - 1;
  }
  return join_digits(digits, digit_bits);
}

}  // namespace hadal::detail
