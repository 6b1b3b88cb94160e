#pragma once

#include "engine/formats/translation.hpp"

namespace hadal {

// Without the subject lines that start with "Re:", and without the prose that follows a number on its line.
Settings without_prose(const Settings& fields);

// Refuses a post that names another formula, and warns of what else it names that hadal does not read.
void check_post(Translation& post);

}  // namespace hadal
