#include "engine/iteration/iterator.hpp"

#include <utility>

#include "engine/reference/clearance.hpp"

namespace hadal::detail {

Iterator::Iterator(const Course& course, const Results& results, const Job& job, BatchProgress& progress)
    : shop_{kernels_for(job.instructions), course, results, job, progress}, looper_(shop_) {
  if (course.reference != nullptr) walker_.emplace(shop_, looper_);
  shop_.allocate(points_);
}

void Iterator::retire_main_components(const LoopMap& map) {
  const double view_radius = abs(map.shift) * shop_.course.reach + abs(map.shift2) * norm(shop_.course.reach);
  // Both lie within 0.95 of -0.35.
  if (points_.empty() || abs(map.base + Complex{0.35, 0}) > 0.95 + view_radius) return;
  shop_.move_marked(points_, aside_, shop_.kernels.mark_main_components(points_, map));
  shop_.retire_interior(aside_);
}

Work Iterator::run() {
  const Course& course = shop_.course;
  points_.derivative = shop_.results.distance_x != nullptr;
  shop_.kernels.start(points_);

  // Where an orbit can escape and come back, even an interior point may have a count.
  const bool final_escape = escape_is_final(course.escape);
  if (final_escape) {
    if (course.reference != nullptr && course.reference->ending == Ending::trapped) shop_.retire_interior(points_);
    retire_main_components(course.formula);
    for (const std::optional<LoopMap>& map : course.loops) {
      if (map) retire_main_components(*map);
    }
  }

  if (walker_) {
    for (const Care care : {Care::usual, Care::wary, Care::strict}) {
      if (points_.empty()) break;
      walker_->run(points_, final_escape ? care : Care::strict, aside_);
      shop_.work.redone += static_cast<double>(aside_.size);
      shop_.move_all(aside_, points_);
      if (!points_.empty()) shop_.kernels.start(points_);
    }
  } else {
    looper_.run(points_, course.formula, aside_);
    shop_.retire(points_, Escaped::by_value);
  }
  shop_.allocate(points_);
  shop_.work_reported = 0;
  return std::exchange(shop_.work, {});
}

}  // namespace hadal::detail
