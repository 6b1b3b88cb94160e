#pragma once

#include "engine/image/image.hpp"
#include "engine/render/render.hpp"
#include "engine/scene/scene.hpp"

namespace hadal {

struct Picture {
  Image image;
  Field centres;  // The unshifted sample.
  Work work;      // Of all samples.
  double iterate_seconds = 0;
  double color_seconds = 0;
};

// What draw_picture holds for each pixel at its peak, fields included. It does not grow past two samples.
int picture_bytes_per_pixel(const Scene& scene);

// Iterates and colours each of the scene's samples, and averages them in linear light. The bytes do not depend on the
// number of threads. Throws as iterate_field does.
Picture draw_picture(const Scene& scene, const Plan& plan, const Job& job);

}  // namespace hadal
