#pragma once

#include <cstdint>
#include <vector>

#include "engine/iteration/course.hpp"
#include "engine/picture/light.hpp"

namespace hadal {

// Well-spread shifts from a pixel's centre, each part from -0.5 to 0.5. The first is the centre itself.
std::vector<Complex> sample_pattern(int count);

// Pixels by their places in a band's field. Those that are near in the list are near in the picture.
using PixelList = std::vector<std::uint32_t>;

PixelList all_pixels(const Field& band);

// The pixels whose centres may not stand for them: the set may pass through them, or the colour does not run straight
// across them. The band and its halo have distances, and `light` holds the band's colours.
PixelList unsettled_pixels(const Field& band, const Halo& halo, const Light& light, const Shader& shader);

// What the samples of one picture share.
struct Supersampler {
  const Viewport& viewport;
  const Course& course;
  const Shader& shader;
  Sampling sampling;
  std::span<const Complex> pattern;

  // Replaces the colours of these pixels' centres by the means of all their samples.
  Work refine(const PixelList& pixels, Rows rows, Light& light, const Job& job) const;
};

}  // namespace hadal
