#include "cli/common/launch.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <sstream>

#include "engine/scene/values.hpp"
#include "engine/storage/records.hpp"
#include "engine/text/text.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

// Long enough to outlast a switch that restarts.
constexpr int usual_rank_timeout = 300;

std::vector<std::string> words_in(std::istream& stream) {
  std::vector<std::string> words;
  for (std::string word; std::getline(stream, word, '\0');) words.push_back(word);
  return words;
}

void check_words(const std::vector<std::string>& leaders, const std::vector<std::string>& others, std::size_t rank) {
  if (leaders == others) return;
  const auto [leaders_word, others_word] = std::ranges::mismatch(leaders, others);
  throw InputError(fmt::format("rank {} has {} where rank 0 has {}; start all ranks with the same arguments", rank,
                               others_word == others.end() ? "nothing" : excerpt(*others_word),
                               leaders_word == leaders.end() ? "nothing" : excerpt(*leaders_word)));
}

}  // namespace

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

int rank_timeout() {
  const char* seconds = std::getenv("HADAL_MPI_TIMEOUT");
  if (seconds == nullptr) return usual_rank_timeout;
  return static_cast<int>(read_integer({"timeout", seconds, "HADAL_MPI_TIMEOUT"}, {"3", "1e9"}));
}

std::string build_name() {
  std::ostringstream program;
  program << std::ifstream("/proc/self/exe", std::ios::binary).rdbuf();
  return fmt::format("hadal {} build {}", HADAL_VERSION, fingerprint_of(program.view()));
}

// Every flag counts unless it is named here, so that a new one cannot be forgotten.
Terms own_terms(InstructionSet instructions) {
  std::ifstream command_line("/proc/self/cmdline");
  const std::vector<std::string> all = words_in(command_line);
  std::vector<std::string> words;
  for (std::size_t i = 1; i < all.size(); ++i) {
    const std::size_t equals = all[i].find('=');
    const std::string flag = all[i].substr(0, equals);
    if (flag == "--threads" || flag == "--memory" || flag == "--progress" || flag == "--instructions") {
      if (equals == std::string::npos) ++i;
    } else if (flag != "--no-cache" && flag != "--stats") {
      words.push_back(all[i]);
    }
  }
  return {instructions, words};
}

std::string terms_bytes(const Terms& terms) {
  std::string bytes(1, static_cast<char>(terms.instructions));
  for (const std::string& word : terms.words) bytes += word + '\0';
  return bytes;
}

Terms terms_from_bytes(const std::string& bytes) {
  std::istringstream stream(bytes);
  return {static_cast<InstructionSet>(stream.get()), words_in(stream)};
}

Terms common_terms(const std::vector<Terms>& terms) {
  for (std::size_t rank = 1; rank < terms.size(); ++rank) check_words(terms[0].words, terms[rank].words, rank);
  return std::ranges::min(terms, {}, &Terms::instructions);
}

}  // namespace hadal::detail
