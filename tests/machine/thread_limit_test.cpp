#include "engine/job/thread_limit.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <fstream>
#include <limits>
#include <sstream>

#include "engine/job/memory.hpp"
#include "hadal/hadal.hpp"
#include "tests/catch.hpp"
#include "tests/cli/program.hpp"
#include "tests/machine/sanitizer.hpp"

namespace hadal::detail::test {
namespace {

#ifndef HADAL_ADDRESS_SANITIZER
// It comes first, while the process has neither threads nor stacks to spare.
TEST_CASE("the library renders where there is no room for a thread's stack") {
  const auto scene = hadal::Scene::parse("[image]\nwidth = 130\nheight = 70");
  RenderOptions options;
  options.threads = 1;
  const std::vector<double> expected = hadal::render(scene, options).smooth_counts();
  rlimit usual{};
  REQUIRE(getrlimit(RLIMIT_AS, &usual) == 0);
  rlim_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  const rlimit tight{pages * static_cast<rlim_t>(getpagesize()) + (7 << 19), usual.rlim_max};  // A stack has 4 MB.
  REQUIRE(setrlimit(RLIMIT_AS, &tight) == 0);
  std::vector<double> counts;
  CHECK_NOTHROW(counts = hadal::render(scene).smooth_counts());
  REQUIRE(setrlimit(RLIMIT_AS, &usual) == 0);
  CHECK((counts == expected));
}

TEST_CASE("a command goes on with the threads that it can start") {
  // The first is reckoned with. The second shows only when a thread is tried, as a limit on processes does.
  const std::string limit = GENERATE("ulimit -v 1000000", "ulimit -d 500000");
  const Folder folder;
  REQUIRE(run(folder, "render --size 640x360 -o a.exr").status == 0);
  REQUIRE(run(folder, "render --size 640x360 -o expected.png").status == 0);
  for (const std::string command : {"render --size 640x360 -o a.png", "recolor a.exr -o b.png",
                                    "verify --size 32x18 --probes 20", "zoom --size 64x36 --frames :2 -o frames"}) {
    const Outcome outcome = Program(folder, command + " --threads 256", limit).wait();
    CAPTURE(limit, command, outcome.err);
    CHECK(outcome.status == 0);
    CHECK(has(outcome.err, "of 256 threads"));
  }
  CHECK((folder.read("a.png") == folder.read("expected.png")));
}

TEST_CASE("a command that can start no thread says so") {
  const Folder folder;
  check_refusal(Program(folder, "render", "ulimit -s 2000000 && ulimit -v 1000000").wait(), 1, "cannot start a thread");
}
#endif

TEST_CASE("without limits, all the wanted threads can be started") {
  for (const int wanted : {1, 2, 40}) CHECK(startable_threads(wanted, reserved_heap_bytes) == wanted);
}

TEST_CASE("a cgroup's limit is the least memory.max or memory.high of it and those above it") {
  const Folder mount;
  std::filesystem::create_directories(mount.path("jobs/one"));
  const auto limit = [&] {
    std::istringstream groups("0::/jobs/one\n");
    return cgroup_limit(groups, mount.path());
  };
  mount.write("jobs/one/memory.high", "max\n");
  CHECK(limit() == std::numeric_limits<std::int64_t>::max());
  mount.write("jobs/one/memory.max", "3000\n");
  CHECK(limit() == 3000);
  mount.write("jobs/memory.high", "2000\n");
  CHECK(limit() == 2000);
}

}  // namespace
}  // namespace hadal::detail::test
