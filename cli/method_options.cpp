#include "cli/method_options.hpp"

#include <algorithm>

#include "cli/arithmetic_names.hpp"
#include "cli/memory.hpp"
#include "cli/user_cache.hpp"
#include "engine/scene/values.hpp"

namespace hadal {
namespace {

std::optional<Arithmetic> read_arithmetic(const std::string& text) {
  if (text == "auto") return {};
  const auto* found = std::find(arithmetic_names.begin(), arithmetic_names.end(), text);
  if (found == arithmetic_names.end()) {
    refuse({"arithmetic", text, "--arithmetic"}, "auto, float, double, perturbation or mpfr");
  }
  return static_cast<Arithmetic>(found - arithmetic_names.begin());
}

InstructionSet read_instructions(const std::string& text) {
  const auto* found = std::find(instruction_set_names.begin(), instruction_set_names.end(), text);
  if (found == instruction_set_names.end()) {
    refuse({"instructions", text, "--instructions"}, "baseline, sse4, avx2, avx512 or avx512ifma");
  }
  return std::min(static_cast<InstructionSet>(found - instruction_set_names.begin()), best_instruction_set());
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
  return {"--instructions", "SET", "Use no more than baseline, sse4, avx2, avx512 or avx512ifma",
          [&method](const auto& text) { method.instructions = read_instructions(text); }};
}

Option arithmetic_option(MethodArguments& method) {
  return {"--arithmetic", "NAME", "auto, float, double, perturbation or mpfr",
          [&method](const auto& text) { method.arithmetic = read_arithmetic(text); }};
}

Option cache_option(MethodArguments& method) {
  return switch_option("--no-cache", "Neither read nor keep slow reference orbits", method.cache, false);
}

Options method_options(MethodArguments& method) {
  return {threads_option(method), arithmetic_option(method), memory_option(method), instructions_option(method)};
}

}  // namespace hadal
