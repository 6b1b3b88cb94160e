#pragma once

#include <optional>
#include <string_view>

#include "engine/scene/settings.hpp"
#include "engine/scene/values.hpp"
#include "engine/scene/window.hpp"

namespace hadal {

constexpr Range zoom_range{"1e-6", "1e1000000"};

// A scene whose centre and zoom are still open: they may depend on a window and on the size.
struct Draft {
  Scene scene;
  std::optional<Decimal> re;
  std::optional<Decimal> im;
  std::optional<Decimal> zoom;
  Window window;
};

// Whether any key lies in a table of this name.
bool is_scene_table(std::string_view name);

// Throws InputError for an unknown key, naming the nearest known one, or for a bad value.
void apply_setting(const Setting& setting, Draft& draft);

}  // namespace hadal
