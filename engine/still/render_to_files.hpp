#pragma once

#include <functional>
#include <optional>
#include <string>

#include "engine/still/still.hpp"

namespace hadal::detail {

struct StillRequest {
  Products products;
  std::optional<std::string> picture;  // The paths of the products.
  std::optional<std::string> counts;
  std::optional<Arithmetic> arithmetic;  // By default the viewport chooses.
  bool resume = false;
  // If the render is cancelled, this is told what is kept. A JobError says so itself.
  std::function<void(const std::string&)> on_kept;
};

struct RenderedStill {
  Still still;
  StillStats stats;  // Of this rank.
  double band_seconds = 0;
};

// Renders a scene into files, and keeps the bands of a long render in a resume file beside them until they are whole.
// Throws InputError, JobError or Cancelled.
RenderedStill render_to_files(const Scene& scene, const StillRequest& request, const Job& job);

// The warning for a view of which holds_stretch is false.
std::string great_stretch_text(double stretch);

}  // namespace hadal::detail
