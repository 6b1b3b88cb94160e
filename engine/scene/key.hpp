#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "engine/scene/settings.hpp"
#include "engine/scene/window.hpp"

namespace hadal::detail {

// A scene whose centre and zoom are still open: they may depend on a window and on the size.
struct Draft {
  Scene scene;
  std::optional<Decimal> re;
  std::optional<Decimal> im;
  std::optional<Decimal> zoom;
  Window window;
};

// One key of the scene file.
struct Key {
  std::string_view name;  // With its table.
  // Throws InputError for a bad value.
  void (*read)(const Setting&, Draft&);
  // The value as TOML, which `read` takes back exactly. If that is empty, or this is null, the key is left out.
  std::string (*write)(const Scene&) = nullptr;
};

std::span<const Key> color_keys();
std::span<const Key> video_keys();

}  // namespace hadal::detail
