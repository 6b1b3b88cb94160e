#pragma once

#include <new>
#include <string>

#include "precision/big_float.hpp"

namespace hadal::detail {

// `format` is MPFR's, with a * for the precision.
inline std::string printed(const char* format, std::int64_t precision, const BigFloat& value) {
  char* buffer = nullptr;
  if (mpfr_asprintf(&buffer, format, static_cast<int>(precision), value.get()) < 0) throw std::bad_alloc();
  std::string text(buffer);
  mpfr_free_str(buffer);
  // MPFR writes the decimal mark of the locale, which a program that uses the library may have set.
  const std::size_t mark = text.find_first_not_of("+-0123456789e");
  if (mark != std::string::npos && mpfr_number_p(value.get()) != 0) {
    text[mark] = '.';
    text.erase(mark + 1, text.find_first_of("0123456789", mark) - mark - 1);
  }
  return text;
}

// Each rounds to nearest, and gives text that Decimal::parse reads.
inline std::string text_to_places(const BigFloat& value, std::int64_t places) {
  return printed("%.*Rf", places, value);
}
inline std::string text_to_digits(const BigFloat& value, int digits) { return printed("%.*Re", digits - 1, value); }

}  // namespace hadal::detail
