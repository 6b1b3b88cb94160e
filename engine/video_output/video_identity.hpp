#pragma once

#include <string>
#include <string_view>

#include "engine/scene/scene.hpp"

namespace hadal::detail {

// All that a video's frames depend on, by which other videos' can be told apart. It is the scene's file under a first
// line "# hadal video 1: METHOD".
class VideoIdentity {
 public:
  VideoIdentity(const Scene& scene, const std::string& method);

  [[nodiscard]] const std::string& text() const { return text_; }
  [[nodiscard]] const std::string& fingerprint() const { return fingerprint_; }
  // One line that stands for the text, however long the script is.
  [[nodiscard]] std::string line() const { return "hadal video 2: " + fingerprint_; }
  // Takes a line or a text. The scene in a text is read and written anew, so one with fewer keys still matches.
  [[nodiscard]] bool matches(std::string_view kept) const;

 private:
  std::string heading_;
  std::string text_;
  std::string fingerprint_;
};

// Throws the InputError for a file that another video left.
[[noreturn]] void refuse_foreign(const std::string& path, const std::string& hint = "");

}  // namespace hadal::detail
