#pragma once

#include <sys/types.h>

#include <csignal>
#include <string>

#include "tests/files.hpp"

namespace hadal::detail::test {

struct Outcome {
  int status = 0;  // Negative if a signal killed the program.
  std::string out;
  std::string err;
};

// The real program, started by the shell in a folder. The arguments may hold quotes and redirections, and `setup`
// runs in the same shell before it. A launcher such as mpirun stands before the program's name.
class Program {
 public:
  Program(const Folder& folder, const std::string& arguments, const std::string& setup = "true",
          const std::string& launcher = "");
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;
  ~Program();

  void send(int signal) const;
  void interrupt() const { send(SIGINT); }
  // What it has written to standard error so far.
  [[nodiscard]] std::string messages() const { return streams_.read("err"); }
  void wait_for(std::string_view message) const;
  Outcome wait();

 private:
  Folder streams_;
  pid_t process_ = 0;
};

inline Outcome run(const Folder& folder, const std::string& arguments) { return Program(folder, arguments).wait(); }

// Runs lines of bash, in which `hadal` is the real program, until one fails.
Outcome run_script(const Folder& folder, const std::string& script);

// Those that the help lists.
Names command_names();

inline bool has(const std::string& text, std::string_view part) { return text.find(part) != std::string::npos; }

// Checks for this status, no output, and one line of error that holds the cause.
void check_refusal(const Outcome& outcome, int status, std::string_view cause);

}  // namespace hadal::detail::test
