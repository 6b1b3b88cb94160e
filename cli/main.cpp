#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <exception>
#include <mutex>
#include <new>
#include <string_view>

#include "cli/commands.hpp"
#include "cli/common/arguments.hpp"
#include "cli/common/interrupt.hpp"
#include "cli/common/threads.hpp"
#include "engine/job/memory.hpp"
#include "engine/text/text.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

constexpr int status_failed = 1;
constexpr int status_bad_input = 2;

int complain(const char* message, int status) {
  std::fprintf(stderr, "hadal: %s\n", message);
  return status;
}

// Gives the exit status.
int report(const std::exception_ptr& failure) {
  try {
    std::rethrow_exception(failure);
  } catch (const InputError& error) {
    return complain(error.what(), status_bad_input);
  } catch (const Cancelled&) {
    return complain("interrupted", status_interrupted);
  } catch (const MemoryError& error) {
    return complain((error.what() + std::string("; raise --memory or make it smaller")).c_str(), status_failed);
  } catch (const std::bad_alloc&) {
    return complain("out of memory; try a smaller --size", status_failed);
  } catch (const std::exception& error) {
    // Neither the standard library nor oneTBB has a type for a thread that cannot start.
    if (dynamic_cast<const JobError*>(&error) == nullptr &&
        std::string_view(error.what()).ends_with(std::strerror(EAGAIN))) {
      return complain("cannot start a thread; raise the limit on processes (ulimit -u) or address space (ulimit -v)",
                      status_failed);
    }
    return complain(error.what(), status_failed);
  }
}

// oneTBB's threads start each other, so nobody can catch it if a limit is reached after the threads were tried.
[[noreturn]] void end_uncaught() {
  static std::mutex first;  // Several threads may fail at once.
  first.lock();
  if (const std::exception_ptr failure = std::current_exception()) std::_Exit(report(failure));
  std::abort();
}

int run_program(int argc, const char* const* argv) {
  std::set_terminate(end_uncaught);
  try {
    const std::stop_token stop = watch_for_interrupt();
    const Action action = parse_arguments(all_commands(), argc, argv);
    run_within_thread_limits([&] { action(stop); });
    if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
      throw JobError("standard output: cannot write: " + error_text(errno));
    }
    return 0;
  } catch (const std::exception&) {
    return report(std::current_exception());
  }
}

}  // namespace
}  // namespace hadal::detail

int main(int argc, char** argv) { return hadal::detail::run_program(argc, argv); }
