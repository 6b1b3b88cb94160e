#include <cerrno>
#include <cstdio>
#include <exception>
#include <new>

#include "cli/commands.hpp"
#include "cli/common/arguments.hpp"
#include "cli/common/interrupt.hpp"
#include "engine/memory.hpp"
#include "engine/text.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

constexpr int status_failed = 1;
constexpr int status_bad_input = 2;

int complain(const char* message, int status) {
  std::fprintf(stderr, "hadal: %s\n", message);
  return status;
}

int run_program(int argc, const char* const* argv) {
  try {
    const std::stop_token stop = watch_for_interrupt();
    parse_arguments(all_commands(), argc, argv)(stop);
    if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
      throw JobError("standard output: cannot write: " + error_text(errno));
    }
    return 0;
  } catch (const InputError& error) {
    return complain(error.what(), status_bad_input);
  } catch (const Cancelled&) {
    return complain("interrupted", status_interrupted);
  } catch (const MemoryError& error) {
    return complain((error.what() + std::string("; raise --memory or make it smaller")).c_str(), status_failed);
  } catch (const std::bad_alloc&) {
    return complain("out of memory; try a smaller --size", status_failed);
  } catch (const std::exception& error) {
    return complain(error.what(), status_failed);
  }
}

}  // namespace
}  // namespace hadal::detail

int main(int argc, char** argv) { return hadal::detail::run_program(argc, argv); }
