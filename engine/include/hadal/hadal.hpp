#pragma once

// hadal's library. A program written against this header and errors.hpp keeps working with every later release,
// though one with another soname needs it compiled again.
//
// Scenes and pictures never change once made, so they are cheap to copy and any threads may share them.

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "hadal/errors.hpp"

namespace hadal::detail {
struct SceneState;
struct PictureState;
}  // namespace hadal::detail

#pragma GCC visibility push(default)
namespace hadal {

class Picture;
class Scene;

// Later releases may add members at the end, so set them by name.
struct RenderOptions {
  // A request makes render throw Cancelled.
  std::stop_token stop{};
  // Gets a word for the stage, to show to the user, and the estimated share of it that is done, 0 to 1. A stage may
  // begin again. It is called from any thread, one call at a time. What it throws ends the render and reaches the
  // caller.
  std::function<void(std::string_view stage, double share)> progress{};
  // At most so many, and never more than there are processors; 0 for all. The result is the same for any number.
  int threads = 0;
  // Bytes to stay within; 0 for most of what the machine has. Renders at once do not know of each other's.
  std::int64_t memory = 0;
};

// Any number of renders may run at once. Throws Cancelled, or JobError if the picture does not fit in the memory.
[[nodiscard]] Picture render(const Scene& scene, const RenderOptions& options = {});

// What to draw. Keys are those of a scene file with their table, such as "view.zoom". Values are text, so that numbers
// keep every digit. Whatever is unknown, malformed or past a limit throws InputError.
class Scene {
 public:
  // The whole set.
  Scene();
  Scene(const Scene&) = default;
  Scene& operator=(const Scene&) = default;

  // From a file of any format that hadal reads, or from such a file's content.
  [[nodiscard]] static Scene load(const std::filesystem::path& path);
  [[nodiscard]] static Scene parse(std::string_view content);

  // A copy with one key changed, or at its default for an empty value. Keyframes and the edges of a window can only be
  // loaded or parsed. "formula.name" and "formula.steps" replace each other. One part of a Julia set's constant makes
  // the other 0 if there was none, and an empty part removes both.
  [[nodiscard]] Scene with(std::string_view key, std::string_view value) const;
  // As `with` takes it. Empty for a key that has no value unless it is given one, such as "video.fps".
  [[nodiscard]] std::string get(std::string_view key) const;

  // The whole scene as a native file.
  [[nodiscard]] std::string text() const;
  // Lines that say what was dropped from another program's file.
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  friend class Picture;
  friend Picture render(const Scene& scene, const RenderOptions& options);
  explicit Scene(std::shared_ptr<const detail::SceneState> state);

  std::shared_ptr<const detail::SceneState> state_;
};

// A rendered scene, which keeps to its render's threads and memory. Each list is a fresh copy, by rows from the top:
// pixel (x, y) is at y * width() + x.
class Picture {
 public:
  Picture(const Picture&) = default;
  Picture& operator=(const Picture&) = default;

  [[nodiscard]] int width() const;
  [[nodiscard]] int height() const;
  // The scene's iteration limit, or the one that was chosen for it.
  [[nodiscard]] std::int64_t limit() const;
  // A line for each doubt about the picture, such as an automatic limit that gave up.
  [[nodiscard]] std::vector<std::string> warnings() const;

  // Of each pixel's centre. Where that does not escape, they are 0, infinity and 0.
  [[nodiscard]] std::vector<std::int64_t> counts() const;
  [[nodiscard]] std::vector<double> smooth_counts() const;
  [[nodiscard]] std::vector<float> distances() const;  // To the set, estimated, in pixels.

  // Red, green and blue for each pixel, in 8 bits of sRGB.
  [[nodiscard]] std::vector<std::uint8_t> rgb() const;
  // The same counts in the [color] of another scene, without iterating. Only the pixels' centres are kept, so the new
  // picture has one sample for each.
  [[nodiscard]] Picture recolored(const Scene& colors) const;

  // Writes a .png or an .exr, which carry the scene, or the smooth counts as a .npy. The file appears whole or not at
  // all. Throws InputError for any other name, and JobError if the file cannot be written.
  void save(const std::filesystem::path& path) const;

 private:
  friend Picture render(const Scene& scene, const RenderOptions& options);
  explicit Picture(std::shared_ptr<const detail::PictureState> state);

  std::shared_ptr<const detail::PictureState> state_;
};

}  // namespace hadal
#pragma GCC visibility pop
