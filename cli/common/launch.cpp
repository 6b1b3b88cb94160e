#include "cli/common/launch.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <sstream>

#include "cli/common/module.hpp"
#include "cli/common/threads.hpp"
#include "engine/scene/scene_text.hpp"
#include "engine/scene/values.hpp"
#include "engine/scene_formats/scene_file.hpp"
#include "engine/storage/bytes.hpp"
#include "engine/text/text.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

// Long enough to outlast a switch that restarts.
constexpr int usual_rank_timeout = 300;

// Each is ended by a zero byte.
std::vector<std::string_view> words_in(std::string_view text) {
  std::vector<std::string_view> words;
  while (!text.empty()) words.push_back(take_until(text, '\0'));
  return words;
}

std::string bytes_of_file(const char* path) {
  return (std::ostringstream() << std::ifstream(path, std::ios::binary).rdbuf()).str();
}

void check_arguments(std::string_view of_root, std::string_view of_other, std::size_t rank) {
  if (of_root == of_other) return;
  const std::vector<std::string_view> roots = words_in(of_root);
  const std::vector<std::string_view> others = words_in(of_other);
  const auto [roots_word, others_word] = std::ranges::mismatch(roots, others);
  throw InputError(fmt::format("rank {} has {} where rank 0 has {}; start all ranks with the same arguments", rank,
                               others_word == others.end() ? "nothing" : excerpt(*others_word),
                               roots_word == roots.end() ? "nothing" : excerpt(*roots_word)));
}

// The ranks that mpirun started, or 1. The tasks of another launcher would each do the whole job, and write one file.
int launched_ranks() {
  if (const char* mpi = std::getenv("HADAL_MPI"); mpi != nullptr && std::string_view(mpi) == "off") return 1;
  if (const char* ranks = std::getenv("OMPI_COMM_WORLD_SIZE")) return std::max(std::atoi(ranks), 1);
  // The first that is set counts, since an mpiexec may start its helpers with srun. SLURM_NTASKS would not do: a batch
  // script has it too, though it runs once.
  for (const char* variable : {"PMI_SIZE", "MV2_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    const char* value = std::getenv(variable);
    if (value == nullptr) continue;
    const int tasks = std::atoi(value);
    if (tasks <= 1) break;
    throw InputError(fmt::format(
        "{} says that this is one of {} tasks, which would each do the whole job; start them with Open MPI's mpirun, "
        "or set HADAL_MPI=off if each has a job of its own",
        variable, tasks));
  }
  return 1;
}

// After so many seconds without a sign from a rank, the job ends.
int rank_timeout() {
  const char* seconds = std::getenv("HADAL_MPI_TIMEOUT");
  if (seconds == nullptr) return usual_rank_timeout;
  return static_cast<int>(read_integer({"timeout", seconds, "HADAL_MPI_TIMEOUT"}, {"3", "1e9"}));
}

// Tells this program's file from that of any other build.
std::string build_name() {
  return fmt::format("hadal {} build {}", HADAL_VERSION, fingerprint_of(bytes_of_file("/proc/self/exe")));
}

// The arguments, each ended by a zero byte, without the flags that each rank may choose for itself. Every flag counts
// unless it is named here, so that a new one cannot be forgotten.
std::string common_arguments() {
  const std::string command_line = bytes_of_file("/proc/self/cmdline");
  const std::vector<std::string_view> all = words_in(command_line);
  std::string words;
  for (std::size_t i = 1; i < all.size(); ++i) {
    const std::size_t equals = all[i].find('=');
    const std::string_view flag = all[i].substr(0, equals);
    if (flag == "--threads" || flag == "--memory" || flag == "--progress" || flag == "--instructions") {
      if (equals == std::string::npos) ++i;
    } else if (flag != "--no-cache" && flag != "--stats") {
      words.append(all[i]).push_back('\0');
    }
  }
  return words;
}

// Gives the least instruction set. The build is compared first, since another one might read any later message
// differently. The root begins no work until it has heard from all.
InstructionSet agree(const Ranks& ranks, InstructionSet instructions) {
  const std::string build = build_name();
  if (ranks.broadcast([&] { return std::string(build); }) != build) {
    throw InputError(fmt::format("rank {} has another build of hadal than rank 0; install the same one on all machines",
                                 ranks.network->rank()));
  }
  const std::string own = static_cast<char>(instructions) + common_arguments();
  if (!ranks.is_root()) ranks.network->send(0, own);
  const std::string least = ranks.broadcast([&] {
    std::vector<std::string> all(static_cast<std::size_t>(ranks.network->size()), own);
    for (std::size_t heard = 1; heard < all.size(); ++heard) {
      const Message message = ranks.receive();
      all[static_cast<std::size_t>(message.rank)] = message.bytes;
    }
    for (std::size_t rank = 1; rank < all.size(); ++rank) check_arguments(own.substr(1), all[rank].substr(1), rank);
    return std::ranges::min(all).substr(0, 1);
  });
  return static_cast<InstructionSet>(least.at(0));
}

std::unique_ptr<Network> join_network(const std::stop_token& stop) {
  const int ranks = launched_ranks();
  if (ranks == 1) return {};
  const int timeout = rank_timeout();
  const auto join = reinterpret_cast<decltype(&hadal_join_network)>(find_in_module("mpi", "hadal_join_network"));
  std::unique_ptr<Network> network(join([stop] { pause_for_network(stop); }, timeout));
  if (network->size() != ranks) {
    throw JobError("hadal's MPI does not work with this mpirun; build hadal with the Open MPI that starts it");
  }
  return network;
}

}  // namespace

void run_on_ranks(const MethodArguments& method, const std::stop_token& stop, const std::function<void(Job)>& work) {
  const std::unique_ptr<Network> network = join_network(stop);
  Job job = method.job(stop);
  job.ranks = {network.get(), stop};
  try {
    if (network) job.instructions = agree(job.ranks, job.instructions);
    run_on_threads(method.threads, [&] { work(job); });
    if (network) network->finish();
  } catch (const JobError& error) {
    if (job.ranks.is_root()) throw;
    throw JobError(fmt::format("rank {}: {}", network->rank(), error.what()));
  }
}

Scene load_on_root(const SceneArguments& arguments, const Job& job, const std::function<void(Scene&)>& prepare) {
  const Ranks& ranks = job.ranks;
  Scene scene;
  const std::string text = ranks.broadcast([&] {
    scene = arguments.load(job.stop);
    prepare(scene);
    return ranks.is_alone() ? "" : scene_text(scene);
  });
  return ranks.is_root() ? scene : make_scene(read_scene_bytes(text, "the scene from rank 0").settings);
}

}  // namespace hadal::detail
