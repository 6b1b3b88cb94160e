#include <csignal>
#include <nlohmann/json.hpp>

#include "tests/catch.hpp"
#include "tests/cli/program.hpp"

namespace hadal::detail::test {
namespace {

const std::string short_dive = "zoom --zoom 4 --size 32x18 --fps 2 -o frames";

// Rank 1 runs the shell's commands first. They may change its program, $p, and its arguments, "$@".
std::string two_ranks(const std::string& second_rank) {
  return "env ASAN_OPTIONS=$ASAN_OPTIONS:detect_leaks=0 mpirun --allow-run-as-root --oversubscribe --bind-to none "
         "--mca btl self,vader --mca pml ob1 --mca oob_tcp_if_include lo --mca odls_base_sigkill_timeout 0 "
         "-n 2 sh -c 'p=$0; [ $OMPI_COMM_WORLD_RANK = 0 ] || { " +
         second_rank + R"(; }; exec "$p" "$@"')";
}

void check_disagreement(const std::string& command, const std::string& second_rank, const std::string& cause) {
  const Folder folder;
  const Outcome outcome = Program(folder, command, "mkdir other", two_ranks(second_rank)).wait();
  CAPTURE(outcome.err);
  CHECK(outcome.status == 2);
  CHECK(has(outcome.err, cause));
  CHECK(folder.names() == Names{"other"});
}

TEST_CASE("ranks with different arguments stop before they write anything", "[mpi]") {
  check_disagreement(short_dive, R"(set -- "$@" --exact)", R"(rank 1 has "--exact" where rank 0 has nothing)");
  check_disagreement("render -o a.png", "set -- render -o a.exr", R"(rank 1 has "a.exr" where rank 0 has "a.png")");
}

TEST_CASE("ranks of different builds stop", "[mpi]") {
  check_disagreement(short_dive, R"(cp "$p" "$p-mpi.so" other && p=other/hadal && echo >>$p)", "another build");
}

TEST_CASE("ranks compute with the least of their instruction sets", "[mpi]") {
  const Folder folder;
  const std::string render = "render --size 64x300 --stats --raw ";
  const Outcome two =
      Program(folder, render + "two.npy", "true", two_ranks(R"(set -- "$@" --instructions=baseline)")).wait();
  REQUIRE(two.status == 0);
  CHECK(has(two.err, "baseline"));
  REQUIRE(run(folder, render + "one.npy --instructions baseline").status == 0);
  CHECK((folder.read("one.npy") == folder.read("two.npy")));
}

TEST_CASE("each rank may have its own threads and memory", "[mpi]") {
  const Folder folder;
  const std::string own = R"(set -- "$@" --threads=1 --memory 1G --no-cache --stats --instructions avx512ifma)";
  REQUIRE(Program(folder, "render --size 64x300 -o two.png", "true", two_ranks(own)).wait().status == 0);
  REQUIRE(run(folder, "render --size 64x300 -o one.png").status == 0);
  CHECK((folder.read("one.png") == folder.read("two.png")));
}

TEST_CASE("one of several tasks of another launcher is refused") {
  const std::string variables = GENERATE("PMI_RANK=0 PMI_SIZE=2", "SLURM_NTASKS=4 SLURM_STEP_NUM_TASKS=4");
  const Folder folder;
  for (const std::string& command : {short_dive, std::string("render --size 8x8")})
    check_refusal(Program(folder, command, "export " + variables).wait(), 2, "Open MPI's mpirun");
  CHECK(folder.names().empty());
}

TEST_CASE("a batch script, a single task and a task with a job of its own run alone") {
  const std::string variables =
      GENERATE("SLURM_NTASKS=4 SLURM_PROCID=0", "SLURM_NTASKS=4 SLURM_STEP_NUM_TASKS=1",
               "PMI_SIZE=1 SLURM_STEP_NUM_TASKS=4", "OMPI_COMM_WORLD_SIZE=1 SLURM_STEP_NUM_TASKS=4",
               "HADAL_MPI=off SLURM_STEP_NUM_TASKS=4", "HADAL_MPI=off OMPI_COMM_WORLD_SIZE=4");
  const Folder folder;
  CHECK(Program(folder, "render --size 8x8 -o a.png", "export " + variables).wait().status == 0);
  CHECK(folder.names() == Names{"a.png"});
}

TEST_CASE("a rank that falls silent ends the job, and what was finished is kept", "[mpi]") {
  const Folder folder;
  const std::string dive = "zoom --zoom 1e6 --limit 100 --size 160x90 --fps 200 --threads 1 --progress json -o frames";
  Program program(folder, dive, "export HADAL_MPI_TIMEOUT=3", two_ranks("echo $$ >rank"));
  program.wait_for("\"done\":3,");
  const pid_t rank = std::stoi(folder.read("rank"));
  REQUIRE(kill(rank, SIGSTOP) == 0);
  program.wait_for("rank 1 has not answered for 3 s");
  CHECK(program.wait().status == 1);
  const std::string events = run(folder, dive + " --frames :1").err;
  CHECK(nlohmann::json::parse(events.substr(0, events.find('\n')))["done"] == 1);
}

}  // namespace
}  // namespace hadal::detail::test
