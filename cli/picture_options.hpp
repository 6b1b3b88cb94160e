#pragma once

#include "cli/scene_options.hpp"

namespace hadal {

inline Option depth_option(Settings& overrides) {
  return setting_option("--depth", "image.depth", "8|16", "Bits for each channel of a PNG", overrides);
}

inline Options adaptive_options(Settings& overrides) {
  const auto flag = [&](const char* name, const char* value, const char* help) {
    return Option{name, "", help, [name, value, &overrides](const std::string& /*text*/) {
                    overrides.push_back({"image.adaptive", value, name});
                  }};
  };
  return {flag("--adaptive", "true", "Spend the samples only on the pixels that need them"),
          flag("--no-adaptive", "false", "Give every pixel all the samples")};
}

}  // namespace hadal
