// Imagina's .imt, whose numbers are hexadecimal.
#include <fmt/core.h>

#include <algorithm>

#include "engine/scene_formats/importers.hpp"
#include "engine/scene_formats/translation.hpp"
#include "engine/text/text.hpp"
#include "precision/float_text.hpp"

namespace hadal::detail {
namespace {

// Each binary place takes one decimal place.
constexpr std::int64_t max_places = most_decimals;
constexpr std::int64_t max_whole_bits = 64;  // Well beyond coordinate_range, which is checked later.

// Exact. "1.8@-11" is 1.5 * 16^-11.
BigFloat read_hexadecimal(const Setting& setting) {
  std::string text(unquoted(setting.value));
  std::erase_if(text, [](char c) { return c == ' ' || c == '\t' || c == '\n' || c == '\\'; });
  std::replace(text.begin(), text.end(), ',', '.');
  if (std::ssize(text) > max_places) refuse(setting, fmt::format("at most {} characters long", max_places));
  BigFloat value(0.0, 4 * std::ssize(text) + 4);
  // An exponent out of MPFR's range makes the result inexact.
  char* end = nullptr;
  const bool exact = mpfr_strtofr(value.get(), text.c_str(), &end, 16, MPFR_RNDN) == 0;
  if (!exact || end == text.c_str() || *end != '\0' || mpfr_number_p(value.get()) == 0) {
    refuse(setting, "a hexadecimal number within the limits");
  }
  return value;
}

std::string exact_decimal(const Setting& setting) {
  const BigFloat value = read_hexadecimal(setting);
  if (mpfr_zero_p(value.get()) != 0) return "0";
  const std::int64_t exponent = mpfr_get_exp(value.get());
  const std::int64_t places = mpfr_min_prec(value.get()) - exponent;
  if (exponent > max_whole_bits || places > max_places) {
    refuse(setting, fmt::format("at most 1e9 in size, with no digit beyond 1e-{}", max_places));
  }
  return text_to_places(value, std::max<std::int64_t>(0, places));
}

// The size is half of the view's height.
std::string zoom_of(const Setting& size) {
  constexpr std::int64_t bits = 128;
  const BigFloat value(read_hexadecimal(size), bits);
  if (mpfr_sgn(value.get()) <= 0) refuse(size, "greater than 0");
  return text_to_digits(BigFloat(2.0, bits) / value, 18);
}

}  // namespace

bool is_imagina(const SourceText& source) {
  const Fields& fields = source.fields;
  if (fields.has("zoom")) return false;
  return fields.has("formula", ':') || (fields.has("location", ':') && fields.has("size"));
}

SceneFile read_imagina(const SourceText& source) {
  if (source.colors_only) return {};
  Translation file(source.fields.settings(), source.name);
  if (const Setting* formula = file.find("Formula"); formula != nullptr && word_of(*formula) != "mandelbrot") {
    file.refuse_formula(word_of(*formula) == "burning ship" ? "the Burning Ship" : excerpt(formula->value), "Formula");
  }
  file.set("view.re", exact_decimal(file.need("Re")), "Re");
  file.set("view.im", exact_decimal(file.need("Im")), "Im");
  file.set("view.zoom", zoom_of(file.need("Size")), "Size");
  file.copy("iteration.limit", "Iterations");
  return file.finish();
}

}  // namespace hadal::detail
