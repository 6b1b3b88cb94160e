#pragma once

#include <stop_token>
#include <string>

#include "engine/job/network.hpp"
#include "engine/job/piece_scheduler.hpp"

namespace hadal::detail {

// Work in pieces that any rank can make.
struct Pieces {
  std::vector<std::int64_t> left;  // Only the root's list counts.
  std::function<std::string(std::int64_t)> make;
  // Called on the root, one piece at a time, in any order.
  std::function<void(std::int64_t, std::string)> store;
  PieceCosts costs{};
};

// The processes that mpirun started, or by default this one alone. All make the same calls in the same order. Only
// rank 0, the root, reads and writes the user's files. Calls that wait throw Cancelled, or JobError if a rank has
// fallen silent.
struct Ranks {
  Network* network = nullptr;
  std::stop_token stop{};

  [[nodiscard]] bool is_alone() const { return network == nullptr; }
  [[nodiscard]] bool is_root() const { return is_alone() || network->rank() == 0; }

  // All get the bytes that the root makes.
  std::string broadcast(const std::function<std::string()>& make) const;  // NOLINT(modernize-use-nodiscard)
  // Returns on the root when all pieces are stored.
  void distribute(Pieces pieces) const;
  // Waits for a message from any rank.
  [[nodiscard]] Message receive() const;
};

// Sleeps for a moment between two looks at the network. Throws Cancelled.
void pause_for_network(const std::stop_token& stop);

}  // namespace hadal::detail
