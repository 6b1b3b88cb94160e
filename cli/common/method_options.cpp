#include "cli/common/method_options.hpp"

#include <algorithm>

#include <cmath>
#include "cli/common/user_cache.hpp"
#include "engine/job/memory.hpp"
#include "engine/scene/values.hpp"
#include "engine/text/text.hpp"
#include "engine/viewport/viewport.hpp"

namespace hadal::detail {
namespace {

// A number of bytes, with K, M, G or T for powers of 1024.
std::int64_t read_memory_size(const Setting& setting) {
  const std::string text = lowercase(setting.value);
  std::string_view number = text;
  if (number.ends_with('b')) number.remove_suffix(number.ends_with("ib") ? 2 : 1);
  const std::size_t unit = number.empty() ? std::string_view::npos : std::string_view("kmgt").find(number.back());
  Decimal scale(1);
  if (unit != std::string_view::npos) {
    number.remove_suffix(1);
    scale = Decimal(std::int64_t{1024} << (10 * unit));
  }
  const std::optional<Decimal> amount = Decimal::parse(number.substr(0, number.find_last_not_of(' ') + 1));
  if (!amount || !contains({"1", "1e18"}, *amount * scale)) refuse(setting, "a size such as 512M or 4G");
  return std::llround(std::stod((*amount * scale).text()));
}

std::vector<std::string_view> arithmetic_choices() {
  std::vector<std::string_view> words{"auto"};
  for (const std::string_view name : arithmetic_names) words.push_back(name);
  return words;
}

std::optional<Arithmetic> read_arithmetic(const std::string& text) {
  const std::size_t place = read_name({"arithmetic", text, "--arithmetic"}, arithmetic_choices());
  if (place == 0) return {};
  return static_cast<Arithmetic>(place - 1);
}

InstructionSet read_instructions(const std::string& text) {
  return std::min(read_choice<InstructionSet>({"instructions", text, "--instructions"}, instruction_set_names),
                  best_instruction_set());
}

}  // namespace

Job MethodArguments::job(const std::stop_token& stop) const {
  return {stop, {}, memory ? *memory : default_memory(), instructions, cache ? user_cache() : Cache{}};
}

Option threads_option(MethodArguments& method) {
  return {"--threads", "N", "Threads; by default one for each processor", [&method](const auto& text) {
            method.threads = static_cast<int>(read_integer({"threads", text, "--threads"}, {"1", "4096"}));
          }};
}

Option memory_option(MethodArguments& method) {
  return {"--memory", "SIZE", "Memory to stay within, such as 4G; by default most of what there is",
          [&method](const auto& text) {
            method.memory = read_memory_size({"memory", text, "--memory"});
          }};
}

Option instructions_option(MethodArguments& method) {
  const auto read = [&method](const std::string& text) { method.instructions = read_instructions(text); };
  return with_words({"--instructions", "SET", "The most to use", read}, instruction_set_names);
}

Option arithmetic_option(MethodArguments& method) {
  const auto read = [&method](const std::string& text) { method.arithmetic = read_arithmetic(text); };
  return with_words({"--arithmetic", "NAME", "What to iterate in", read}, arithmetic_choices());
}

Option cache_option(MethodArguments& method) {
  return switch_option("--no-cache", "Neither read nor keep slow reference orbits", method.cache, false);
}

Options method_options(MethodArguments& method) {
  return {threads_option(method), arithmetic_option(method), memory_option(method), instructions_option(method)};
}

}  // namespace hadal::detail
