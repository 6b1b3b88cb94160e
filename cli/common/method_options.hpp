#pragma once

#include <cstdint>

#include "cli/common/command.hpp"
#include "engine/job/job.hpp"
#include "engine/viewport/viewport.hpp"

namespace hadal::detail {

// How the counts are computed.
struct MethodArguments {
  std::optional<int> threads;
  std::optional<Arithmetic> arithmetic;
  std::optional<std::int64_t> memory;  // Bytes.
  InstructionSet instructions = best_instruction_set();
  bool cache = true;

  // A job within these bounds, which reports no progress.
  [[nodiscard]] Job job(const std::stop_token& stop) const;
};

Option threads_option(MethodArguments& method);
Option memory_option(MethodArguments& method);
Option instructions_option(MethodArguments& method);
Option arithmetic_option(MethodArguments& method);
Option cache_option(MethodArguments& method);

// All but the cache's.
Options method_options(MethodArguments& method);

}  // namespace hadal::detail
