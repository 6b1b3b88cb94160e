#pragma once

#include <functional>
#include <vector>

#include "engine/explore/planner.hpp"
#include "engine/field/field.hpp"
#include "engine/image_files/image.hpp"

namespace hadal::detail {

// One of the better and better pictures of a view.
struct Preview {
  Image image;
  int samples = 0;  // For each pixel. Zero for a coarse pass, whose image is smaller than the scene's.
  Arithmetic arithmetic = Arithmetic::float64;
  std::int64_t bits = 0;
  std::int64_t limit = 0;
  bool limit_settled = true;
  bool holds_stretch = true;  // False if the stretch is too great for the tolerance.
  double seconds = 0;         // Spent on the view's orbit and counts so far.
};

// Draws one view after another for somebody who watches. It keeps the last reference orbit for views nearby, and the
// last view's counts for other colours.
class ProgressiveRenderer {
 public:
  using Show = std::function<void(const Preview&)>;

  // So many samples are kept, at 24 bytes each. An image may have no more pixels than this.
  static constexpr std::int64_t most_samples = std::int64_t{1} << 24;

  // Shows coarse passes, the whole image, and then that with the scene's samples, or as many as can be kept.
  // What was iterated before a cancellation is kept too. Throws as iterate_field does.
  void draw(const Scene& scene, const Job& job, const Show& show);

 private:
  // The view's counts at one size.
  struct Pass {
    bool coarse = false;
    RenderPlan plan;
    Field probes{};  // For the colours' fit.
    std::vector<Field> samples{};
    double next_pixels = 0;  // As many as the pass after it can afford.
  };

  Pass next_pass(const Scene& scene, const Job& job);
  void antialias(const Scene& scene, const Job& job, const Show& show);
  [[nodiscard]] Preview preview(const Scene& scene, std::size_t samples, const Job& job) const;

  Planner planner_;
  std::string identity_;      // Of the counts.
  std::optional<Pass> pass_;  // The best so far.
  double seconds_ = 0;
};

}  // namespace hadal::detail
