#include "engine/video_output/video_identity.hpp"

#include "engine/scene/scene_text.hpp"
#include "engine/scene_formats/scene_file.hpp"
#include "engine/storage/bytes.hpp"
#include "engine/text/text.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {

VideoIdentity::VideoIdentity(const Scene& scene, const std::string& method)
    : heading_("# hadal video 1: " + method + '\n'),
      text_(heading_ + scene_text(scene)),
      fingerprint_(fingerprint_of(text_)) {}

bool VideoIdentity::matches(std::string_view kept) const {
  if (kept == line() || kept == text_) return true;
  if (!kept.starts_with(heading_)) return false;
  try {
    return heading_ + scene_text(make_scene(read_scene_bytes(kept, "recipe").settings)) == text_;
  } catch (const InputError&) {
    return false;
  }
}

void refuse_foreign(const std::string& path) {
  throw InputError(
      printable(path) +
      ": this is from another scene or other settings; name another output, or replace it with --overwrite");
}

}  // namespace hadal::detail
