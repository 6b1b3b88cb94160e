#include "engine/scene/key.hpp"

namespace hadal {

std::span<const Key> video_keys() { return {}; }

}  // namespace hadal
