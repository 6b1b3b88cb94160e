#pragma once

#include <string>

#include "engine/scene_formats/scene_file.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail::test {

template <class Action>
std::string error_from(const Action& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

inline Scene scene_in(const std::string& bytes, const std::string& name = "a") {
  return make_scene(read_scene_bytes(bytes, name).settings);
}

inline std::string error_in(const std::string& bytes, const std::string& name = "a") {
  return error_from([&] { scene_in(bytes, name); });
}

// The first lines of a .kfr.
inline const std::string kalles_view = "Re: -0.75\nIm: 0.125\nZoom: 1.00e014\n";

}  // namespace hadal::detail::test
