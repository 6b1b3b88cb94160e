#pragma once

#include <memory>
#include <stop_token>
#include <string>

#include "cli/common/scene_options.hpp"
#include "engine/job/piece_scheduler.hpp"
#include "precision/instruction_set.hpp"

namespace hadal::detail {

class Network;

// Work in pieces that any rank can make.
struct Pieces {
  std::vector<std::int64_t> left;  // Only the leader's list counts.
  std::function<std::string(std::int64_t)> make;
  // Called on the leader, one piece at a time, in any order.
  std::function<void(std::int64_t, std::string)> store;
  PieceCosts costs{};
};

// The processes that mpirun started, or this one alone. All make the same calls in the same order. Only the leader,
// rank 0, reads and writes the user's files. Calls that wait throw Cancelled, or JobError if a rank has fallen silent.
class Team {
 public:
  // Joins the team, lowers the instruction set to the least of all ranks, does the work, and leaves. MPI is loaded only
  // under mpirun. Throws InputError under another launcher, or if the ranks differ in their build or their arguments.
  static void run(const std::stop_token& stop, InstructionSet& instructions, const std::function<void(Team&)>& work);

  [[nodiscard]] bool leads() const { return rank_ == 0; }
  [[nodiscard]] bool is_alone() const { return network_ == nullptr; }

  // All get the bytes that the leader makes.
  std::string share(const std::function<std::string()>& make);
  // The leader reads the scene, and refuses it alone if `check` throws.
  Scene share_scene(const SceneArguments& arguments, const std::function<void(const Scene&)>& check);
  // Returns on the leader when all pieces are stored.
  void divide(Pieces pieces);

 private:
  Team(Network* network, std::stop_token stop);

  InstructionSet agree(InstructionSet own);
  void lead(Pieces& pieces);
  void follow(const Pieces& pieces);

  Network* network_;
  std::stop_token stop_;
  int rank_;
};

}  // namespace hadal::detail
