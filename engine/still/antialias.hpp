#pragma once

#include <cstdint>
#include <vector>

#include "engine/iteration/render_plan.hpp"
#include "engine/still/light.hpp"

namespace hadal::detail {

// Well-spread shifts from a pixel's centre, each part from -0.5 to 0.5. The first is the centre itself.
std::vector<Complex> sample_pattern(int count);

// Gives the pixels of a band their further samples.
class Supersampler {
 public:
  // `centres` has distances, and `light` holds its colours. All arguments must outlive the sampler.
  Supersampler(const RenderPlan& plan, const Shader& shader, std::span<const Complex> pattern, const Field& centres,
               Rows rows, Light& light)
      : plan_(plan), shader_(shader), pattern_(pattern), centres_(centres), rows_(rows), light_(light) {}

  // These replace the colours of the centres by the means of all the samples.
  void refine_all(const Job& job);
  // Only where a centre may not stand for its pixel: the set may pass through it, or the colour does not run straight
  // across it. The halo has distances.
  void refine_unsettled(const Halo& halo, const Job& job);

  [[nodiscard]] const Work& work() const { return work_; }
  [[nodiscard]] std::size_t samples() const { return samples_; }

 private:
  // Places in the field. Those that are near in the list are near in the picture.
  using PixelList = std::vector<std::uint32_t>;

  void refine(const PixelList& pixels, const Job& job);
  [[nodiscard]] PixelList beside_cracks(const PixelList& refined, std::vector<bool>& taken) const;

  const RenderPlan& plan_;
  const Shader& shader_;
  std::span<const Complex> pattern_;
  const Field& centres_;
  Rows rows_;
  Light& light_;
  Work work_;
  std::size_t samples_ = 0;
  std::vector<std::uint8_t> cracked_;  // Whether a pixel's centre is inside and another of its samples is not.
};

}  // namespace hadal::detail
