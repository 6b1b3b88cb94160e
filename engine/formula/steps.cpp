#include "engine/formula/steps.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "engine/text/text.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

// In the order of WordKind.
constexpr auto word_names = std::to_array<std::string_view>({"abs_re", "abs_im", "neg_re", "neg_im"});

Word parse_word(std::string_view text) {
  if (const auto* const name = std::ranges::find(word_names, text); name != word_names.end()) {
    return {static_cast<WordKind>(name - word_names.begin())};
  }
  if (!text.starts_with('^')) {
    throw InputError(fmt::format("unknown word {}; the words are abs_re, abs_im, neg_re, neg_im and powers such as ^2",
                                 excerpt(text)));
  }
  int power = 0;
  const auto [end, error] = std::from_chars(text.data() + 1, text.data() + text.size(), power);
  if (error != std::errc() || end != text.data() + text.size() || power < 2 || power > greatest_degree) {
    throw InputError(fmt::format("the word {} must be a whole power from ^2 to ^{}", excerpt(text), greatest_degree));
  }
  return {WordKind::power, power};
}

}  // namespace

Step parse_step(std::string_view text) {
  constexpr std::string_view spaces = " \t\r\n";
  Step step;
  for (std::size_t start = text.find_first_not_of(spaces); start != std::string_view::npos;) {
    const std::size_t end = text.find_first_of(spaces, start);
    const std::string_view word = text.substr(start, end - start);
    step.words.push_back(parse_word(word));
    step.degree *= step.words.back().power;
    if (step.words.size() > most_words) {
      throw InputError(fmt::format("the word {} is one too many; a step has at most {}", excerpt(word), most_words));
    }
    if (step.degree > greatest_degree) {
      throw InputError(fmt::format("the word {} takes the product of the powers to {}, and the limit is {}",
                                   excerpt(word), step.degree, greatest_degree));
    }
    start = text.find_first_not_of(spaces, end);
  }
  if (step.degree == 1) throw InputError(fmt::format("{} has no power; add one, such as ^2", excerpt(text)));
  return step;
}

std::string text_of(const Step& step) {
  std::string text;
  for (const Word& word : step.words) {
    if (!text.empty()) text += ' ';
    text += word.kind == WordKind::power ? fmt::format("^{}", word.power)
                                         : std::string(word_names[static_cast<std::size_t>(word.kind)]);
  }
  return text;
}

Step NamedFormula::step(int power) const { return parse_step(fmt::format("{} ^{} {}", before, power, after)); }

std::vector<std::string_view> formula_names() {
  std::vector<std::string_view> names(named_formulas.size());
  std::ranges::transform(named_formulas, names.begin(), &NamedFormula::name);
  return names;
}

const NamedFormula* named_formula_of(const std::vector<Step>& steps) {
  if (steps.size() != 1) return nullptr;
  const auto gives_step = [&](const NamedFormula& named) { return named.step(steps[0].degree) == steps[0]; };
  const auto* const found = std::ranges::find_if(named_formulas, gives_step);
  return found == named_formulas.end() ? nullptr : found;
}

}  // namespace hadal::detail
