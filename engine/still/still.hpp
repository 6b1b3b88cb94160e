#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "engine/iteration/render_plan.hpp"
#include "engine/scene/scene.hpp"
#include "engine/shading/field_shading.hpp"
#include "engine/still/bands.hpp"

// Every still image is made by prepare_still and then render_bands. The command, the library and the explorer differ
// only in where they put the bands.

namespace hadal::detail {

enum class PictureFormat : std::uint8_t { none, png, exr };

// What is wanted of a still.
struct Products {
  PictureFormat picture = PictureFormat::none;
  bool counts = false;  // NumPy's
};

// What the bands of one image share.
struct Still {
  Scene scene;
  Products products;
  RenderPlan plan;
  Field probes{};                  // Empty unless the colours are fitted to them, or an EXR keeps their fits.
  std::optional<Shader> shader{};  // None if only the counts are wanted.
  int bands_at_once = 1;
  double probe_seconds = 0;

  [[nodiscard]] BandLayout layout() const { return {scene.image.width, scene.image.height}; }
};

// What was spent on some bands.
struct StillStats {
  Work work;           // Of all samples.
  double samples = 0;  // In the pixels; halos and probes are left out.
  double iterate_seconds = 0;
  double color_seconds = 0;  // Of the centres. Further samples are coloured as they are iterated.
  double file_seconds = 0;
};

struct Band {
  Field centres;
  Buffer<Rgb> colors{};  // The mean of each pixel's samples, in linear light.
  Halo halo{};           // Its rows are empty if the colours needed none.
};

// Throws JobError unless one band fits in the job's memory, beside the bytes that the caller keeps of the result.
void check_still_memory(const Scene& scene, Products products, std::int64_t kept_bytes, const Job& job);

// Computes the reference orbit and the limit on the root, and fits the colours. Throws Cancelled, or JobError.
Still prepare_still(const Scene& scene, const Viewport& viewport, Products products, std::int64_t kept_bytes, Job job);

// Iterates and colours these bands on all threads and ranks. A band depends on the still alone. `pack` turns it into
// bytes where it was made, several at once. `store` gets those on the root, one band at a time; without other ranks
// they come in the order of the list. Gives what this rank spent. Throws Cancelled.
StillStats render_bands(const Still& still, const std::vector<int>& bands,
                        const std::function<std::string(int, Band&&)>& pack,
                        const std::function<void(int, std::string)>& store, const Job& job);

}  // namespace hadal::detail
