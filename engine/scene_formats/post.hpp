#pragma once

#include "engine/scene_formats/fields.hpp"
#include "engine/scene_formats/translation.hpp"

namespace hadal::detail {

// Without the subject lines that start with "Re:", and without the prose that follows a number on its line. A key
// within a sentence counts only if no line starts with it, and not if the words before it change its meaning.
Settings without_prose(const Fields& fields);

// The key by which the text gives its iteration limit, or else "Iterations".
std::string_view limit_key(const Translation& file);

// Refuses a post that names another formula, and warns of what else it names that hadal does not read.
void check_post(Translation& post);

}  // namespace hadal::detail
