#pragma once

#include "cli/common/scene_options.hpp"

namespace hadal::detail {

inline Option depth_option(Settings& overrides) {
  return setting_option("--depth", "image.depth", "8|16", "Bits for each channel of a PNG", overrides);
}

inline Options adaptive_options(Settings& overrides) {
  return {setting_switch("--adaptive", "image.adaptive", true, "Spend the samples only on the pixels that need them",
                         overrides),
          setting_switch("--no-adaptive", "image.adaptive", false, "Give every pixel all the samples", overrides)};
}

}  // namespace hadal::detail
