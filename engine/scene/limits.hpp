#pragma once

#include <cstdint>
#include <string_view>

namespace hadal::detail {

// Inclusive bounds, written as messages show them.
struct Range {
  std::string_view min;
  std::string_view max;
};

// These limits are choices, set far above what users bring. They keep a slip of the keyboard from asking for all the
// memory, and are listed in docs/scenes.md.
constexpr Range zoom_range{"1e-6", "1e1000000"};
constexpr Range rotation_range{"-1e9", "1e9"};
constexpr Range stretch_range{"1e-12", "1e12"};
constexpr Range coordinate_range{"-1e9", "1e9"};
constexpr std::int64_t most_decimals = 2'000'000;  // Of a coordinate: twice what the greatest zoom resolves.

// Below 2^53, so that a double holds every count exactly.
constexpr Range limit_range{"1", "1e15"};
constexpr std::int64_t greatest_limit = 1'000'000'000'000'000;

constexpr Range side_range{"1", "1000000"};
constexpr int longest_side = 1'000'000;

}  // namespace hadal::detail
