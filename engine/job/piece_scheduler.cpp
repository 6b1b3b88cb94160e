#include "engine/job/piece_scheduler.hpp"

#include <algorithm>
#include <utility>

namespace hadal::detail {

PieceScheduler::PieceScheduler(std::vector<std::int64_t> pieces, int ranks, PieceCosts costs)
    : pieces_(std::move(pieces)),
      costs_(std::move(costs)),
      stretches_(costs_.following ? static_cast<std::size_t>(ranks) : 1) {
  stretches_.back().end = pieces_.size();
  if (stretches_.size() == 1) return;
  for (const std::int64_t piece : pieces_) cost_before_.push_back(cost_before_.back() + costs_.following(piece));
  for (std::size_t rank = 1; rank < stretches_.size(); ++rank) {
    stretches_[rank - 1].end = stretches_[rank].next =
        place_of(cost_before_.back() * static_cast<double>(rank) / ranks);
  }
}

// The first place that has at least this cost before it, or the end.
std::size_t PieceScheduler::place_of(double cost) const {
  return static_cast<std::size_t>(std::lower_bound(cost_before_.begin(), cost_before_.end() - 1, cost) -
                                  cost_before_.begin());
}

void PieceScheduler::take_over(Stretch& own) {
  const auto left_of = [&](const Stretch& stretch) { return cost_before_[stretch.end] - cost_before_[stretch.next]; };
  Stretch& longest = *std::ranges::max_element(stretches_, {}, left_of);
  if (longest.next == longest.end) return;
  // Both are to finish together. The owner is half way through the piece before.
  const double in_hand = costs_.following(pieces_[longest.next]) / 2;
  const double share = (left_of(longest) + in_hand - costs_.starting(pieces_[longest.end - 1])) / 2;
  const std::size_t cut = std::clamp(place_of(cost_before_[longest.end] - share - in_hand), longest.next, longest.end);
  if (share > 0) own = {cut, std::exchange(longest.end, cut)};
}

std::optional<std::int64_t> PieceScheduler::next(int rank) {
  Stretch& own = stretches_[static_cast<std::size_t>(rank) % stretches_.size()];
  if (own.next == own.end && stretches_.size() > 1) take_over(own);
  if (own.next == own.end) return {};
  return pieces_[own.next++];
}

}  // namespace hadal::detail
