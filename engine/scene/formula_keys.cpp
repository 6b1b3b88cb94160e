// The keys of [formula]. A scene of z^2 + c writes none of them.
#include "engine/scene/formula_keys.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "engine/scene/keys.hpp"
#include "engine/text/encoding.hpp"
#include "engine/text/text.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

constexpr Range power_range{"2", "64"};
static_assert(greatest_degree == 64);
// Beyond 2 a Julia set is only dust. Within this range, an orbit that passes 8 never returns.
constexpr Range julia_range{"-16", "16"};

// Commas part the steps, and so do line ends: two lines must not pass for one step of a higher degree.
std::vector<Step> read_steps(const Setting& setting) {
  const std::string list = lowercase(plain_text(setting.value));
  std::vector<Step> steps;
  const auto add = [&](std::string_view text) {
    if (steps.size() == most_formula_steps) {
      throw InputError(fmt::format("{}: more than the limit of {} steps", setting.origin, most_formula_steps));
    }
    try {
      steps.push_back(parse_step(text));
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: step {}: {}", setting.origin, steps.size() + 1, error.what()));
    }
  };
  for (std::string_view items = without_brackets(list); !items.empty();) {
    std::string_view lines = unquoted(take_until(items, ','));
    do {
      add(trim(take_until(lines, '\n')));
      lines = trim(lines);
    } while (!lines.empty());
  }
  if (steps.empty()) refuse(setting, R"(a list of steps, such as ["^2", "abs_im ^2"])");
  return steps;
}

std::optional<Decimal> read_julia_part(const Setting& setting) {
  if (word_of(setting) == "none") return {};
  read_decimal(setting, julia_range);
  return read_coordinate(setting);
}

const WrittenFormula& written(const Scene& scene) { return scene.iteration.formula.written(); }

std::string write_name(const Scene& scene) {
  const NamedFormula* const named = named_formula_of(written(scene).steps);
  return named == nullptr || named == named_formulas.data() ? "" : toml_word(named->name);
}

std::string write_power(const Scene& scene) {
  const std::vector<Step>& steps = written(scene).steps;
  return steps[0].degree == 2 || named_formula_of(steps) == nullptr ? "" : toml_value(steps[0].degree);
}

std::string write_steps(const Scene& scene) {
  if (named_formula_of(written(scene).steps) != nullptr) return "";
  std::string text;
  for (const Step& step : written(scene).steps) text += (text.empty() ? "[" : ", ") + toml_word(text_of(step));
  return text + ']';
}

template <auto part>
std::string write_julia_part(const Scene& scene) {
  const std::optional<JuliaConstant>& julia = written(scene).julia;
  return julia ? toml_value((*julia).*part) : "";
}

constexpr auto keys_of_formula = std::to_array<Key>({
    since_format(3, {"formula.name",
                     [](auto& s, auto& d) {
                       d.formula.name = {read_name(s, formula_names()), s.origin};
                     },
                     write_name}),
    since_format(3, {"formula.power",
                     [](auto& s, auto& d) {
                       d.formula.power = {static_cast<int>(read_integer(s, power_range)), s.origin};
                     },
                     write_power}),
    since_format(3, {"formula.steps",
                     [](auto& s, auto& d) {
                       d.formula.steps = {read_steps(s), s.origin};
                     },
                     write_steps}),
    since_format(3, {"formula.julia_re",
                     [](auto& s, auto& d) {
                       d.formula.julia_re = {read_julia_part(s), s.origin};
                     },
                     write_julia_part<&JuliaConstant::re>}),
    since_format(3, {"formula.julia_im",
                     [](auto& s, auto& d) {
                       d.formula.julia_im = {read_julia_part(s), s.origin};
                     },
                     write_julia_part<&JuliaConstant::im>}),
});

std::vector<Step> steps_of(const PartialFormula& formula) {
  const auto& [name, power, steps, julia_re, julia_im] = formula;
  if (!steps.value) return {named_formulas[name.value.value_or(0)].step(power.value.value_or(2))};
  if (name.value || power.value) {
    throw InputError(fmt::format("{}: {} cannot be given together with steps; remove one or the other",
                                 name.value ? name.origin : power.origin, name.value ? "name" : "power"));
  }
  return *steps.value;
}

}  // namespace

std::span<const Key> formula_keys() { return keys_of_formula; }

Settings formula_values(const WrittenFormula& formula) {
  std::string steps;
  for (const Step& step : formula.steps) steps += (steps.empty() ? "[" : ", ") + text_of(step);
  Settings values{{"formula.steps", steps + ']', ""}};
  if (const NamedFormula* const named = named_formula_of(formula.steps)) {
    values.push_back({"formula.name", std::string(named->name), ""});
    values.push_back({"formula.power", toml_value(formula.steps[0].degree), ""});
  }
  return values;
}

Settings changes_along_with(const Setting& change, const WrittenFormula& formula) {
  const auto set = [&](const char* key, std::string_view value = {}) {
    return Setting{key, std::string(value), change.origin};
  };
  const bool is_re = change.key == "formula.julia_re";
  if (is_re || change.key == "formula.julia_im") {
    const char* const other = is_re ? "formula.julia_im" : "formula.julia_re";
    if (change.value.empty() || word_of(change) == "none") return {set(other)};
    return formula.julia ? Settings{} : Settings{set(other, "0")};
  }
  if (change.value.empty()) return {};
  if (change.key == "formula.steps") return {set("formula.name"), set("formula.power")};
  const NamedFormula* const named = named_formula_of(formula.steps);
  if (change.key == "formula.name") {
    return {set("formula.steps"), set("formula.power", named != nullptr ? toml_value(formula.steps[0].degree) : "")};
  }
  if (change.key == "formula.power" && named != nullptr)
    return {set("formula.steps"), set("formula.name", named->name)};
  return {};
}

void PartialFormula::make_way_for(const Settings& overrides) {
  const auto has = [&](std::string_view key) { return std::ranges::count(overrides, key, &Setting::key) > 0; };
  if (has("formula.name")) steps = {};
  if (has("formula.steps")) {
    name = {};
    power = {};
  }
}

Formula PartialFormula::complete() const {
  if (julia_re.value.has_value() != julia_im.value.has_value()) {
    throw InputError(fmt::format("{}: a Julia set needs both julia_re and julia_im",
                                 julia_re.value ? julia_re.origin : julia_im.origin));
  }
  WrittenFormula formula{steps_of(*this)};
  if (julia_re.value && julia_im.value) formula.julia = {*julia_re.value, *julia_im.value};
  return Formula(std::move(formula));
}

}  // namespace hadal::detail
