#include "engine/video_output/video_identity.hpp"

#include "engine/scene/scene_text.hpp"
#include "engine/scene_formats/scene_file.hpp"
#include "engine/storage/bytes.hpp"
#include "engine/text/text.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

// The method says how the frames are stored, and the soundtrack has no part in them. Keys that turn a new feature off
// are as good as absent.
std::string frames_text(Scene scene) {
  VideoSettings& video = scene.video;
  video.file = {};
  if (video.shutter == 0.0) video.shutter.reset();
  if (video.show_zoom == false) video.show_zoom.reset();
  return scene_text(scene);
}

}  // namespace

VideoIdentity::VideoIdentity(const Scene& scene, const std::string& method)
    : heading_("# hadal video 1: " + method + '\n'),
      text_(heading_ + frames_text(scene)),
      fingerprint_(fingerprint_of(text_)) {}

bool VideoIdentity::matches(std::string_view kept) const {
  if (kept == line() || kept == text_) return true;
  if (!kept.starts_with(heading_)) return false;
  try {
    return heading_ + frames_text(make_scene(read_scene_bytes(kept, "recipe").settings)) == text_;
  } catch (const InputError&) {
    return false;
  }
}

void refuse_foreign(const std::string& path, const std::string& hint) {
  throw InputError(
      printable(path) +
      ": this is from another scene or other settings; name another output, or replace it with --overwrite" + hint);
}

}  // namespace hadal::detail
