#include "precision/decimal.hpp"

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <utility>

#include <cmath>
#include "precision/decimal_hash.hpp"
#include "precision/decimal_integer.hpp"

namespace hadal::detail {

namespace {

using boost::multiprecision::mpz_int;

// Leaves room in 64 bits for the exponent of a product.
constexpr std::int64_t max_exponent = 1'000'000'000'000'000'000;

// The digits of value in units of 10^exponent, which is no greater than its own.
mpz_int digits_at(const Decimal& value, std::int64_t exponent) {
  mpz_int result;
  mpz_ui_pow_ui(result.backend().data(), 10, static_cast<unsigned long>(value.exponent() - exponent));
  result *= value.digits().value;
  return result;
}

// Each take_ function removes what it reads from the front of the text.
bool take_one_of(std::string_view& text, std::string_view characters) {
  if (text.empty() || characters.find(text.front()) == std::string_view::npos) return false;
  text.remove_prefix(1);
  return true;
}

int take_sign(std::string_view& text) {
  const int sign = text.starts_with('-') ? -1 : 1;
  take_one_of(text, "+-");
  return sign;
}

std::string_view take_digits(std::string_view& text) {
  std::size_t length = 0;
  while (length < text.size() && text[length] >= '0' && text[length] <= '9') ++length;
  const std::string_view digits = text.substr(0, length);
  text.remove_prefix(length);
  return digits;
}

std::optional<std::int64_t> take_exponent(std::string_view& text) {
  if (!take_one_of(text, "eE")) return 0;
  const int sign = take_sign(text);
  const std::string_view digits = take_digits(text);
  std::int64_t size = 0;
  if (std::from_chars(digits.data(), digits.data() + digits.size(), size).ec != std::errc{}) return {};
  if (size > max_exponent) return {};
  return sign * size;
}

}  // namespace

Decimal::Decimal(std::int64_t digits, std::int64_t exponent) : Decimal(Integer{digits}, exponent) {}

Decimal::Decimal(Integer digits, std::int64_t exponent) {
  mpz_ptr value = digits.value.backend().data();
  if (!digits.value.is_zero()) exponent_ = exponent;
  if (!digits.value.is_zero() && mpz_divisible_ui_p(value, 10) != 0) {
    const Integer ten{10};
    exponent_ += static_cast<std::int64_t>(mpz_remove(value, value, ten.value.backend().data()));
  }
  digits_ = std::make_shared<const Integer>(std::move(digits));
}

std::int64_t Decimal::rough_length() const {
  return static_cast<std::int64_t>(mpz_sizeinbase(digits_->value.backend().data(), 10));
}

std::optional<Decimal> Decimal::parse(std::string_view text) {
  const int sign = take_sign(text);
  std::string digits(take_digits(text));
  const auto whole_length = std::ssize(digits);
  if (take_one_of(text, ".")) digits += take_digits(text);
  const std::optional<std::int64_t> exponent = take_exponent(text);
  if (digits.empty() || !exponent || !text.empty()) return {};

  digits.erase(digits.find_last_not_of('0') + 1);
  if (digits.empty()) return Decimal();
  // Boost would take a leading zero for octal.
  mpz_int value;
  mpz_set_str(value.backend().data(), digits.c_str(), 10);
  if (sign < 0) value.backend().negate();
  return Decimal({std::move(value)}, *exponent + whole_length - std::ssize(digits));
}

std::string Decimal::text() const {
  constexpr std::int64_t max_padding = 5;  // More zeros than this are easier to read as an exponent.
  const int sign = digits_->value.sign();
  std::string text = mpz_int(digits_->value * sign).str();
  const std::int64_t point = std::ssize(text) + exponent_;
  if (exponent_ > max_padding || point < -max_padding) {
    if (text.size() > 1) text.insert(1, 1, '.');
    text += 'e' + std::to_string(point - 1);
  } else if (exponent_ >= 0) {
    text.append(static_cast<std::size_t>(exponent_), '0');
  } else if (point > 0) {
    text.insert(static_cast<std::size_t>(point), 1, '.');
  } else {
    text = "0." + std::string(static_cast<std::size_t>(-point), '0') + text;
  }
  return sign < 0 ? '-' + text : text;
}

Decimal operator+(const Decimal& a, const Decimal& b) {
  if (a.digits().value.is_zero()) return b;
  if (b.digits().value.is_zero()) return a;
  const std::int64_t exponent = std::min(a.exponent(), b.exponent());
  return Decimal({digits_at(a, exponent) + digits_at(b, exponent)}, exponent);
}

Decimal operator-(const Decimal& a, const Decimal& b) { return a + Decimal({-b.digits().value}, b.exponent()); }

Decimal operator*(const Decimal& a, const Decimal& b) {
  return Decimal({a.digits().value * b.digits().value}, a.exponent() + b.exponent());
}

bool operator==(const Decimal& a, const Decimal& b) {
  return a.exponent() == b.exponent() && a.digits().value == b.digits().value;
}

std::strong_ordering operator<=>(const Decimal& a, const Decimal& b) {
  const int sign = a.digits().value.sign();
  if (sign != b.digits().value.sign()) return sign <=> b.digits().value.sign();
  const std::int64_t lead = (a.rough_length() + a.exponent()) - (b.rough_length() + b.exponent());
  if (std::abs(lead) > 1) return lead * sign <=> 0;
  const std::int64_t exponent = std::min(a.exponent(), b.exponent());
  return digits_at(a, exponent).compare(digits_at(b, exponent)) <=> 0;
}

std::size_t hash_of(const Decimal& value) {
  constexpr unsigned long prime = 4'294'967'291;  // The largest of 32 bits.
  return mpz_fdiv_ui(value.digits().value.backend().data(), prime) + prime * static_cast<std::size_t>(value.exponent());
}

Decimal divide(const Decimal& a, const Decimal& b, int digits) {
  const std::int64_t spare = a.rough_length() - b.rough_length();
  const std::int64_t exponent = a.exponent() - std::max<std::int64_t>(0, digits + 1 - spare);
  return Decimal({digits_at(a, exponent) / b.digits().value}, exponent - b.exponent());
}

Decimal power_of_ten(double decades, int digits) {
  const double unit = std::floor(decades) + 1 - digits;
  return Decimal(std::llround(std::pow(10, decades - unit)), static_cast<std::int64_t>(unit));
}

}  // namespace hadal::detail
