#include "engine/job/ranks.hpp"

#include <chrono>
#include <future>
#include <mutex>
#include <thread>

#include "hadal/errors.hpp"

// A worker sends the number of its last piece and that piece's bytes, and is answered with its next number.

namespace hadal::detail {
namespace {

constexpr std::int64_t no_piece = -1;

std::string piece_number(std::int64_t piece) { return {reinterpret_cast<const char*>(&piece), sizeof piece}; }

std::int64_t take_piece_number(std::string& bytes) {
  std::int64_t piece = no_piece;
  bytes.copy(reinterpret_cast<char*>(&piece), sizeof piece);
  bytes.erase(0, sizeof piece);
  return piece;
}

// The root makes pieces like the others, while a second thread answers them.
void work_as_root(const Ranks& ranks, Pieces& pieces) {
  Network& network = *ranks.network;
  PieceScheduler scheduler(std::move(pieces.left), network.size(), pieces.costs);
  std::mutex scheduling;
  std::mutex storing;
  const auto next_for = [&](int rank) {
    const std::lock_guard lock(scheduling);
    return scheduler.next(rank).value_or(no_piece);
  };
  const auto store = [&](std::int64_t piece, std::string bytes) {
    const std::lock_guard lock(storing);
    pieces.store(piece, std::move(bytes));
  };
  std::packaged_task answer([&](const std::stop_token& abandoned) {
    for (int working = network.size() - 1; working > 0 && !abandoned.stop_requested();) {
      std::optional<Message> message = network.receive();
      if (!message) {
        pause_for_network(ranks.stop);
        continue;
      }
      const std::int64_t next = next_for(message->rank);
      network.send(message->rank, piece_number(next));
      if (next == no_piece) --working;
      const std::int64_t made = take_piece_number(message->bytes);
      if (made != no_piece) store(made, std::move(message->bytes));
    }
  });
  const std::shared_future<void> answered = answer.get_future();
  const std::jthread answering(std::move(answer));
  for (std::int64_t piece = next_for(0); piece != no_piece; piece = next_for(0)) {
    store(piece, pieces.make(piece));
    if (answered.wait_for(std::chrono::seconds(0)) == std::future_status::ready) answered.get();
  }
  answered.get();
}

void work_for_root(const Ranks& ranks, const Pieces& pieces) {
  for (std::string report = piece_number(no_piece);;) {
    ranks.network->send(0, report);
    Message answer = ranks.receive();
    const std::int64_t piece = take_piece_number(answer.bytes);
    if (piece == no_piece) return;
    report = piece_number(piece) + pieces.make(piece);
  }
}

}  // namespace

void pause_for_network(const std::stop_token& stop) {
  if (stop.stop_requested()) throw Cancelled();
  std::this_thread::sleep_for(std::chrono::microseconds(500));  // Short beside a piece, and long beside a look.
}

Message Ranks::receive() const {
  for (;; pause_for_network(stop)) {
    if (std::optional<Message> message = network->receive()) return *std::move(message);
  }
}

std::string Ranks::broadcast(const std::function<std::string()>& make) const {
  std::string bytes = is_root() ? make() : "";
  if (!is_alone()) network->broadcast(bytes);
  return bytes;
}

void Ranks::distribute(Pieces pieces) const {
  if (!is_alone()) return is_root() ? work_as_root(*this, pieces) : work_for_root(*this, pieces);
  for (const std::int64_t piece : pieces.left) pieces.store(piece, pieces.make(piece));
}

}  // namespace hadal::detail
