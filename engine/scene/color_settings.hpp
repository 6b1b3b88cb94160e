#pragma once

namespace hadal {

struct ColorSettings {
  bool boundary = false;  // Outline and light the set by the distance estimate.
};

}  // namespace hadal
