#pragma once

#include <string>
#include <string_view>

#include "engine/scene/scene.hpp"

namespace hadal::detail {

// All that a video's frames depend on, kept with them so that other videos' can be told apart. It is the scene's file
// under a first line "# hadal video 1: METHOD".
class Recipe {
 public:
  Recipe(const Scene& scene, const std::string& method);

  [[nodiscard]] const std::string& text() const { return text_; }
  // The kept scene is read and written anew, so one that an earlier release wrote with fewer keys still matches.
  [[nodiscard]] bool matches(std::string_view kept) const;

 private:
  std::string heading_;
  std::string text_;
};

// Throws the InputError for a file that another video left.
[[noreturn]] void refuse_foreign(const std::string& path);

}  // namespace hadal::detail
