#pragma once

#include <boost/multiprecision/gmp.hpp>
#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace hadal {

// An exact decimal number, digits * 10^exponent, so that a coordinate keeps every digit that was typed.
class Decimal {
 public:
  using Integer = boost::multiprecision::mpz_int;

  Decimal() = default;
  explicit Decimal(Integer digits, std::int64_t exponent = 0);

  // Reads [+-]digits[.digits][e[+-]digits]. Anything else gives nothing.
  static std::optional<Decimal> parse(std::string_view text);

  // Text that parse() reads back as the same number.
  [[nodiscard]] std::string text() const;

  // Never a multiple of ten, except for zero, whose exponent is zero.
  [[nodiscard]] const Integer& digits() const { return digits_; }
  [[nodiscard]] std::int64_t exponent() const { return exponent_; }

  friend bool operator==(const Decimal&, const Decimal&) = default;

 private:
  Integer digits_;
  std::int64_t exponent_ = 0;
};

Decimal operator+(const Decimal& a, const Decimal& b);
Decimal operator-(const Decimal& a, const Decimal& b);
Decimal operator*(const Decimal& a, const Decimal& b);
std::strong_ordering operator<=>(const Decimal& a, const Decimal& b);

}  // namespace hadal
