#pragma once

#include <vector>

#include "engine/field/field.hpp"
#include "engine/iteration/render_plan.hpp"
#include "engine/scene/scene.hpp"
#include "engine/still/light.hpp"

namespace hadal::detail {

// What was spent on a picture or a part of it.
struct Effort {
  Work work;           // Of all samples.
  double samples = 0;  // In the pixels; halos and probes are left out.
  double iterate_seconds = 0;
  double color_seconds = 0;  // Of the centres. Further samples are coloured as they are iterated.
  double file_seconds = 0;

  Effort& operator+=(const Effort& other);
};

struct PaintedBand {
  Field centres;
  Light light;
  Effort effort;
  Halo halo{};  // Its rows are empty if the colours needed none.
};

// Iterates and colours a scene's samples, and averages them in linear light. A band depends neither on the other bands
// nor on the threads, any number of which may share a painter.
class Painter {
 public:
  // The plan must outlive it.
  Painter(const Scene& scene, const RenderPlan& plan, const ColorFit& fit);

  // The rows are those of a BandLayout. The centres get what `wanted` asks for, too. Throws Cancelled.
  [[nodiscard]] PaintedBand paint(Rows rows, const Sampling& wanted, const Job& job) const;

 private:
  [[nodiscard]] Halo iterate_halo(Rows rows, const Job& job) const;

  const RenderPlan& plan_;
  Shader shader_;
  std::vector<Complex> pattern_;
  bool adaptive_;
  Sampling sampling_;
  double jump_;
};

// What painting a band and encoding it as sRGB hold for each of its pixels, at most. It does not grow with the samples.
int painting_bytes_per_pixel(const Scene& scene, const Sampling& wanted);

}  // namespace hadal::detail
