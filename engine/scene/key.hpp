#pragma once

#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "engine/scene/identity.hpp"
#include "engine/scene/window.hpp"

namespace hadal::detail {

// A scene whose centre and zoom are still open: they may depend on a window and on the size.
struct PartialScene {
  Scene scene;
  std::optional<Decimal> re;
  std::optional<Decimal> im;
  std::optional<Decimal> zoom;
  Window window;
};

// The computations whose results depend on a key.
class Affects {
 public:
  // Every one, so that a key which says nothing can cost time, but never gives a wrong result.
  constexpr Affects() = default;
  static constexpr Affects only(std::initializer_list<Computation> some) { return Affects(bits_of(some)); }
  static constexpr Affects all_but(std::initializer_list<Computation> some) { return Affects(~bits_of(some)); }

  [[nodiscard]] constexpr bool contains(Computation one) const { return (bits_ & bits_of({one})) != 0; }

 private:
  constexpr explicit Affects(unsigned bits) : bits_(bits) {}
  static constexpr unsigned bits_of(std::initializer_list<Computation> some) {
    unsigned bits = 0;
    for (const Computation one : some) bits |= 1U << static_cast<unsigned>(one);
    return bits;
  }

  unsigned bits_ = ~0U;
};

// For a key that only says how results are coloured or stored.
constexpr Affects affects_output_only = Affects::only({});

// One key of the scene file.
struct Key {
  std::string_view name;  // With its table.
  // Throws InputError for a bad value.
  void (*read)(const Setting&, PartialScene&);
  // The value as TOML, which `read` takes back exactly. If that is empty, or this is null, the key is left out.
  std::string (*write)(const Scene&) = nullptr;
  Affects affects{};
};

std::span<const Key> color_keys();
std::span<const Key> video_keys();

}  // namespace hadal::detail
