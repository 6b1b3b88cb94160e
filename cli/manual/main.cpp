#include <fstream>

#include "cli/commands.hpp"
#include "cli/manual/manual.hpp"

// The build runs this. It writes hadal.1 and hadal.bash in the current folder.
int main() {
  using namespace hadal::detail;
  const bool written = std::ofstream("hadal.1") << man_page(all_commands()) << std::flush &&
                       std::ofstream("hadal.bash") << bash_completion(all_commands()) << std::flush;
  return written ? 0 : 1;
}
