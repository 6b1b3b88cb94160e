#include "cli/common/team.hpp"

#include <fmt/core.h>

#include <chrono>
#include <future>
#include <mutex>
#include <thread>

#include "cli/common/launch.hpp"
#include "cli/common/module.hpp"
#include "cli/mpi/network.hpp"
#include "engine/scene/scene_text.hpp"
#include "engine/scene_formats/scene_file.hpp"
#include "engine/storage/bytes.hpp"
#include "hadal/errors.hpp"

// A follower sends the number of its last piece and that piece's bytes, and is answered with its next number.

namespace hadal::detail {
namespace {

constexpr std::int64_t no_piece = -1;

void pause(const std::stop_token& stop) {
  if (stop.stop_requested()) throw Cancelled();
  std::this_thread::sleep_for(std::chrono::microseconds(500));
}

std::unique_ptr<Network> join_network(int ranks, const std::stop_token& stop) {
  const int timeout = rank_timeout();
  const auto join = reinterpret_cast<decltype(&hadal_join_network)>(find_in_module("mpi", "hadal_join_network"));
  std::unique_ptr<Network> network(join([stop] { pause(stop); }, timeout));
  if (network->size() != ranks)
    throw JobError("hadal's MPI does not work with this mpirun; build hadal with the Open MPI that starts it");
  return network;
}

Message next_message(Network& network, const std::stop_token& stop) {
  for (;; pause(stop)) {
    if (std::optional<Message> message = network.receive()) return *std::move(message);
  }
}

std::int64_t take_piece(std::string& bytes) {
  std::string_view front = bytes;
  const auto piece = take_little_endian<std::int64_t>(front);
  bytes.erase(0, sizeof piece);
  return piece;
}

}  // namespace

Team::Team(Network* network, std::stop_token stop)
    : network_(network), stop_(std::move(stop)), rank_(network != nullptr ? network->rank() : 0) {}

void Team::run(const std::stop_token& stop, InstructionSet& instructions, const std::function<void(Team&)>& work) {
  const int ranks = launched_ranks();
  const std::unique_ptr<Network> network = ranks > 1 ? join_network(ranks, stop) : nullptr;
  Team team(network.get(), stop);
  try {
    if (network) instructions = team.agree(instructions);
    work(team);
    if (network) network->finish();
  } catch (const JobError& error) {
    if (team.leads()) throw;
    throw JobError(fmt::format("rank {}: {}", team.rank_, error.what()));
  }
}

// The build comes first, since another one might read any later message differently. The leader begins no work until
// it has heard from all.
InstructionSet Team::agree(InstructionSet own) {
  const std::string build = build_name();
  if (share([&] { return std::string(build); }) != build) {
    throw InputError(
        fmt::format("rank {} has another build of hadal than rank 0; install the same one on all machines", rank_));
  }
  if (!leads()) network_->send(0, terms_bytes(own_terms(own)));
  const std::string agreed = share([&] {
    std::vector<Terms> terms(static_cast<std::size_t>(network_->size()), own_terms(own));
    for (std::size_t heard = 1; heard < terms.size(); ++heard) {
      const Message message = next_message(*network_, stop_);
      terms[static_cast<std::size_t>(message.rank)] = terms_from_bytes(message.bytes);
    }
    return terms_bytes(common_terms(terms));
  });
  return terms_from_bytes(agreed).instructions;
}

std::string Team::share(const std::function<std::string()>& make) {
  std::string bytes = leads() ? make() : "";
  if (!is_alone()) network_->broadcast(bytes);
  return bytes;
}

Scene Team::share_scene(const SceneArguments& arguments, const std::function<void(const Scene&)>& check) {
  Scene scene;
  const std::string text = share([&] {
    scene = arguments.load();
    check(scene);
    return is_alone() ? "" : scene_text(scene);
  });
  return leads() ? scene : make_scene(read_scene_bytes(text, "the scene from rank 0").settings);
}

void Team::divide(Pieces pieces) {
  if (!is_alone()) return leads() ? lead(pieces) : follow(pieces);
  for (const std::int64_t piece : pieces.left) pieces.store(piece, pieces.make(piece));
}

// The leader makes pieces like the others, while a second thread answers them.
void Team::lead(Pieces& pieces) {
  PieceScheduler dealer(std::move(pieces.left), network_->size(), pieces.costs);
  std::mutex dealing;
  std::mutex storing;
  const auto deal = [&](int rank) {
    const std::lock_guard lock(dealing);
    return dealer.next(rank).value_or(no_piece);
  };
  const auto store = [&](std::int64_t piece, std::string bytes) {
    const std::lock_guard lock(storing);
    pieces.store(piece, std::move(bytes));
  };
  std::packaged_task answer([&](const std::stop_token& abandoned) {
    for (int working = network_->size() - 1; working > 0 && !abandoned.stop_requested();) {
      std::optional<Message> message = network_->receive();
      if (!message) {
        pause(stop_);
        continue;
      }
      const std::int64_t next = deal(message->rank);
      network_->send(message->rank, little_endian(next));
      if (next == no_piece) --working;
      const std::int64_t made = take_piece(message->bytes);
      if (made != no_piece) store(made, std::move(message->bytes));
    }
  });
  const std::shared_future<void> answered = answer.get_future();
  const std::jthread answering(std::move(answer));
  for (std::int64_t piece = deal(0); piece != no_piece; piece = deal(0)) {
    store(piece, pieces.make(piece));
    if (answered.wait_for(std::chrono::seconds(0)) == std::future_status::ready) answered.get();
  }
  answered.get();
}

void Team::follow(const Pieces& pieces) {
  for (std::string report = little_endian(no_piece);;) {
    network_->send(0, report);
    Message answer = next_message(*network_, stop_);
    const std::int64_t piece = take_piece(answer.bytes);
    if (piece == no_piece) return;
    report = little_endian(piece) + pieces.make(piece);
  }
}

}  // namespace hadal::detail
