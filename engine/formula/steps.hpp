#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

// The language in which a formula is written. A step is a list of words, which are applied to z from left to right;
// then c is added. This file holds their spelling, and none of their mathematics.

namespace hadal::detail {

// These limits are choices, set above what other programs' files use. They are listed in docs/formulas.md.
inline constexpr std::size_t most_formula_steps = 1000;
inline constexpr std::size_t most_words = 16;
inline constexpr int greatest_degree = 64;

enum class WordKind : std::uint8_t { abs_re, abs_im, neg_re, neg_im, power };

struct Word {
  WordKind kind = WordKind::power;
  int power = 1;  // Of a power; 1 for the other words.

  // A fold takes a part's absolute value.
  [[nodiscard]] bool is_fold() const { return kind == WordKind::abs_re || kind == WordKind::abs_im; }
  [[nodiscard]] bool acts_on_re() const { return kind == WordKind::abs_re || kind == WordKind::neg_re; }

  friend bool operator==(const Word&, const Word&) = default;
};

struct Step {
  std::vector<Word> words;
  int degree = 1;  // The product of its powers.

  friend bool operator==(const Step&, const Step&) = default;
};

// Throws InputError, with a message that names the bad word.
Step parse_step(std::string_view text);
// Which parse_step reads back.
std::string text_of(const Step& step);

// A formula of one step, with any power between these words.
struct NamedFormula {
  std::string_view name;
  std::string_view before;
  std::string_view after;

  [[nodiscard]] Step step(int power) const;
};

inline constexpr auto named_formulas = std::to_array<NamedFormula>({
    {"mandelbrot", "", ""},
    {"burning-ship", "abs_re abs_im", ""},
    {"tricorn", "neg_im", ""},
    {"celtic", "", "abs_re"},
    {"buffalo", "", "abs_re abs_im"},
});

std::vector<std::string_view> formula_names();
// The row that gives just these steps, or null.
const NamedFormula* named_formula_of(const std::vector<Step>& steps);

}  // namespace hadal::detail
