#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

namespace hadal::detail {

// What pieces of work are estimated to take, in any one unit.
struct PieceCosts {
  std::function<double(std::int64_t)> following;  // Just after the piece before it.
  std::function<double(std::int64_t)> starting;   // What it takes more otherwise.
};

// Chooses each rank's next piece. Without costs, that is the first one left. With them, each rank gets a stretch of
// its own, and when that is done takes over the end of the longest one left, if that saves time.
class PieceScheduler {
 public:
  PieceScheduler(std::vector<std::int64_t> pieces, int ranks, PieceCosts costs);

  // Nothing once the rank has no more to do.
  std::optional<std::int64_t> next(int rank);

 private:
  // Places in the list.
  struct Stretch {
    std::size_t next = 0;
    std::size_t end = 0;
  };

  [[nodiscard]] std::size_t place_of(double cost) const;
  void take_over(Stretch& own);

  std::vector<std::int64_t> pieces_;
  PieceCosts costs_;
  std::vector<double> cost_before_{0};
  std::vector<Stretch> stretches_;
};

}  // namespace hadal::detail
