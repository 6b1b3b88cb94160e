#include "tests/cli/terminal.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cstdlib>

#include "tests/catch.hpp"
#include "tests/cli/program.hpp"

namespace hadal::detail::test {

Terminal::Terminal() : descriptor_(posix_openpt(O_RDWR | O_NOCTTY)) {
  REQUIRE((descriptor_ >= 0 && grantpt(descriptor_) == 0 && unlockpt(descriptor_) == 0));
}

Terminal::~Terminal() { close(descriptor_); }

std::string Terminal::redirection() const { return std::string(" 2>") + ptsname(descriptor_); }

std::string Terminal::wait_for(std::string_view text) const {
  std::string shown;
  std::array<char, 256> block{};
  while (!has(shown, text)) {
    const ssize_t length = read(descriptor_, block.data(), block.size());
    INFO(shown);
    REQUIRE(length > 0);
    shown.append(block.data(), static_cast<std::size_t>(length));
  }
  return shown;
}

}  // namespace hadal::detail::test
