#pragma once

#include <string>
#include <string_view>

namespace hadal::detail::test {

// A pseudo-terminal for a program's messages.
class Terminal {
 public:
  Terminal();
  Terminal(const Terminal&) = delete;
  Terminal& operator=(const Terminal&) = delete;
  ~Terminal();

  // To end a command with.
  [[nodiscard]] std::string redirection() const;
  // Gives all that was shown up to then. Fails the test if the program ends without showing it.
  [[nodiscard]] std::string wait_for(std::string_view text) const;

 private:
  int descriptor_;
};

}  // namespace hadal::detail::test
