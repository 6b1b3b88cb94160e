#pragma once

#include <compare>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace hadal::detail {

// An exact decimal number, digits * 10^exponent, so that a coordinate keeps every digit that was typed.
class Decimal {
 public:
  // Boost's integer. Its header would double the time to compile every file that uses a scene.
  struct Integer;

  Decimal() : Decimal(0) {}
  explicit Decimal(std::int64_t digits, std::int64_t exponent = 0);
  Decimal(Integer digits, std::int64_t exponent);

  // Reads [+-]digits[.digits][e[+-]digits]. One side of the point may be empty. Anything else gives nothing, as does
  // an exponent beyond 1e18. Time and memory depend on the length of the text alone.
  static std::optional<Decimal> parse(std::string_view text);

  // Text that parse() reads back as the same number.
  [[nodiscard]] std::string text() const;

  // Never a multiple of ten, except for zero, whose exponent is zero.
  [[nodiscard]] const Integer& digits() const { return *digits_; }
  [[nodiscard]] std::int64_t exponent() const { return exponent_; }

  // The number of digits, or one more.
  [[nodiscard]] std::int64_t rough_length() const;

 private:
  std::shared_ptr<const Integer> digits_;
  std::int64_t exponent_ = 0;
};

// Exact. A sum holds every digit between its terms, so bound their exponents first.
Decimal operator+(const Decimal& a, const Decimal& b);
Decimal operator-(const Decimal& a, const Decimal& b);
Decimal operator*(const Decimal& a, const Decimal& b);

// Cheap however far apart the exponents are.
bool operator==(const Decimal& a, const Decimal& b);
std::strong_ordering operator<=>(const Decimal& a, const Decimal& b);

// a / b, rounded toward zero to at least `digits` significant digits. b is not zero.
Decimal divide(const Decimal& a, const Decimal& b, int digits);

// 10^decades, to so many significant digits: 15 at most.
Decimal power_of_ten(double decades, int digits);

}  // namespace hadal::detail
