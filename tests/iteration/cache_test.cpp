#include <filesystem>

#include "engine/iteration/tiles.hpp"
#include "tests/cli/program.hpp"
#include "tests/iteration/checks.hpp"

namespace hadal::detail::test {
namespace {

// An orbit of 13,000 iterations, in many stretches.
Scene long_orbit(std::string_view zoom = "1e5000") { return scene_at("0", "1", zoom, 20'000, 24, 16); }

// A chaotic orbit on the real axis, so that all the digits of a resumed orbit matter.
Scene chaotic_orbit() { return scene_at("-1.9000000000000000000000000000000000000001", "0", "1e4000", 30'000, 24, 16); }

Job caching_in(const Folder& folder) {
  Job job;
  job.cache = {.folder = folder.path(), .seconds = 0};
  return job;
}

}  // namespace

TEST_CASE("a cached orbit is picked up at any size, and gives the same bytes") {
  const Folder folder;
  Job job = caching_in(folder);
  job.instructions = GENERATE(InstructionSet::baseline, std::min(InstructionSet::avx2, best_instruction_set()),
                              best_instruction_set());
  Scene scene = chaotic_orbit();
  CHECK(plan_of(scene, job).orbit->cached_iterations == 0);
  scene.image = {50, 20};
  const RenderPlan resumed = plan_of(scene, job);
  CHECK(resumed.orbit->cached_iterations > resumed.reference_length() * 9 / 10);
  job.cache = {};
  CHECK((iterate_field(resumed, {}, job).smooth == field_of(scene, job).smooth));
}

TEST_CASE("the cached orbits of other formulas give the same bytes, and are not taken for each other") {
  const Folder folder;
  for (const char* words : {"name=burning-ship", "name=tricorn", "steps=^2,abs_im/^2", "julia_re=-1.9 julia_im=0"}) {
    const Scene scene = scene_of(std::string(words) + " re=-1.9 im=1e-3000 zoom=1e3200 limit=30000 width=24 height=16");
    CAPTURE(words);
    const RenderPlan first = plan_of(scene, caching_in(folder));
    CHECK(first.orbit->cached_iterations == 0);
    const Field fresh = iterate_field(first, {}, caching_in(folder));
    const RenderPlan resumed = plan_of(scene, caching_in(folder));
    CHECK(resumed.orbit->cached_iterations > 0);
    CHECK((iterate_field(resumed, {}, caching_in(folder)).smooth == fresh.smooth));
  }
}

TEST_CASE("an interrupted orbit goes on from its checkpoint") {
  const Folder folder;
  Job job = caching_in(folder);
  std::stop_source source;
  job.stop = source.get_token();
  job.progress = [&](Phase, double share) {
    if (share > 0.8) source.request_stop();
  };
  CHECK_THROWS_AS(plan_of(long_orbit(), job), Cancelled);
  const RenderPlan resumed = plan_of(long_orbit(), caching_in(folder));
  CHECK(resumed.orbit->cached_iterations > 0);
  CHECK(resumed.orbit->cached_iterations < resumed.reference_length() * 9 / 10);
  CHECK((iterate_field(resumed, {}, {}).smooth == field_of(long_orbit()).smooth));
}

TEST_CASE("a damaged or foreign cache entry is recomputed") {
  const Folder other;
  plan_of(long_orbit("2e5000"), caching_in(other));
  const Folder folder;
  plan_of(long_orbit(), caching_in(folder));
  REQUIRE(folder.names().size() == 1);
  const std::string name = folder.names()[0];
  const std::string whole = folder.read(name);
  std::string flipped = whole;
  flipped[whole.size() / 2] ^= 1;
  for (const std::string& bytes : {flipped, whole.substr(0, whole.size() - 1), std::string(), std::string(64, '\xff'),
                                   other.read(other.names()[0])}) {
    folder.write(name, bytes);
    CHECK(plan_of(long_orbit(), caching_in(folder)).orbit->cached_iterations == 0);
    CHECK((folder.read(name) == whole));
  }
}

TEST_CASE("the cache keeps to its size, and leaves other files alone") {
  const Folder folder;
  folder.write("notes.txt", "mine");
  Job job = caching_in(folder);
  plan_of(long_orbit(), job);
  const std::string first = folder.names()[0];
  job.cache.bytes = std::filesystem::file_size(folder.path(first)) * 3 / 2;
  plan_of(long_orbit("2e5000"), job);
  REQUIRE(folder.names().size() == 2);
  CHECK(folder.names()[0] != first);
  CHECK(folder.read("notes.txt") == "mine");
}

TEST_CASE("a quick orbit is not cached, and a cache that cannot be written does no harm") {
  const Folder folder;
  Job job = caching_in(folder);
  job.cache.seconds = 1e9;
  plan_of(long_orbit(), job);
  CHECK(folder.names().empty());
  folder.write("file", "");
  job.cache = {.folder = folder.path("file/below"), .seconds = 0};
  CHECK(plan_of(long_orbit(), job).reference_length() > 13'000);
}

TEST_CASE("the program reads the user's cache unless told not to") {
  const Folder folder;
  Job job = caching_in(folder);
  job.cache.folder /= "hadal";
  plan_of(long_orbit(), job);
  const auto render = [&](const std::string& flags) {
    const std::string scene = "render --re 0 --im 1 --zoom 1e5000 --limit 20000 --size 9x5 --raw out.npy --stats ";
    const Outcome outcome = Program(folder, scene + flags, "export XDG_CACHE_HOME=\"$PWD\"").wait();
    CHECK(outcome.status == 0);
    return outcome.err;
  };
  CHECK_FALSE(has(render(""), "from the cache    0\n"));
  CHECK(has(render("--no-cache"), "from the cache    0\n"));
  CHECK(has(render("--instructions baseline"), "instructions      baseline\n"));
  check_refusal(run(folder, "render --instructions avx3"), 2, "avx2");
}

TEST_CASE("the program adds to the user's cache unless told not to") {
  // An orbit that the cache already holds in part counts as slow, and so is saved however little time it takes.
  const Folder folder;
  Job job = caching_in(folder);
  job.cache.folder /= "hadal";
  Scene shorter = long_orbit();
  shorter.iteration.limit = 5000;
  plan_of(shorter, job);
  const std::filesystem::path entry = *std::filesystem::directory_iterator(job.cache.folder);
  const std::uintmax_t before = std::filesystem::file_size(entry);
  const std::string command = GENERATE("render --raw out.npy", "zoom -o frames --frames :1 --seconds 1 --exact");
  const auto size_after = [&](const std::string& flags) {
    std::filesystem::remove_all(folder.path("frames"));
    const std::string scene = command + " --re 0 --im 1 --zoom 1e5000 --limit 20000 --size 10x6 ";
    CHECK(Program(folder, scene + flags, "export XDG_CACHE_HOME=\"$PWD\"").wait().status == 0);
    return std::filesystem::file_size(entry);
  };
  CHECK(size_after("--no-cache") == before);
  CHECK(size_after("") > before);
}

TEST_CASE("an orbit that outgrows the memory says so") {
  Job job;
  job.memory = 100'000;
  CHECK_THROWS_AS(plan_of(long_orbit(), job), JobError);
}

}  // namespace hadal::detail::test
