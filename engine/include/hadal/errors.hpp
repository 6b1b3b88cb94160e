#pragma once

#include <stdexcept>

#pragma GCC visibility push(default)
namespace hadal {

// The input is at fault. what() is one line that names the place, the cause and, where there is one, the cure.
struct InputError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// Good input that could not be carried out, for lack of memory or disk, say. what() is one line.
struct JobError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// The caller asked to stop.
struct Cancelled : std::runtime_error {
  Cancelled() : std::runtime_error("cancelled") {}
};

}  // namespace hadal
#pragma GCC visibility pop
