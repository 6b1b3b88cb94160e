#include <array>
#include <cmath>
#include <functional>
#include <optional>
#include <random>

#include "tests/catch.hpp"
#include "tests/cli/program.hpp"

namespace hadal::detail::test {
namespace {

using Levels = std::array<double, 3>;  // sRGB, from 0 to 255.
using Formula = std::function<Levels(int count)>;

struct Classic {
  std::string name;
  std::array<long double, 4> window;
  int width;
  int height;
  int limit;
  Formula color;
  double tolerance;  // Levels: 0 where the formula gives whole ones.
};

constexpr double rounding = 0.6;

Levels grey(double level) { return {level, level, level}; }

Formula bands(const std::vector<int>& colors) {
  return [colors](int count) {
    const int color = colors[static_cast<std::size_t>(count) % colors.size()];
    return Levels{1.0 * (color >> 16), 1.0 * (color >> 8 & 255), 1.0 * (color & 255)};
  };
}

Formula hues(double first, double last) {
  return [=](int count) -> Levels {
    const double hue = 167 + 193 * std::clamp(std::log(count / first) / std::log(last / first), 0.0, 1.0);
    if (hue < 180) return {0, 255, 255 * (hue - 120) / 60};
    if (hue < 240) return {0, 255 * (240 - hue) / 60, 255};
    if (hue < 300) return {255 * (hue - 240) / 60, 0, 255};
    return {255, 0, 255 * (360 - hue) / 60};
  };
}

std::vector<Classic> classics() {
  const std::array<long double, 4> whole{-2, 0.5, -1.25, 1.25};
  const Formula twelve = bands({0x4a1f66, 0x10204d, 0x17477f, 0x1f7aa6, 0x3fb5b8, 0xa6e3c8, 0xfbf3c4, 0xfccb5a,
                                0xf58f31, 0xdd4f35, 0xa82652, 0x73205f});
  const Formula fifteen = bands({0xffffff, 0x0000aa, 0x00aa00, 0x00aaaa, 0xaa0000, 0xaa00aa, 0xaa5500, 0xaaaaaa,
                                 0x555555, 0x5555ff, 0x55ff55, 0x55ffff, 0xff5555, 0xff55ff, 0xffff55});
  // A stop is three bytes, so 167 degrees is a quarter of a level off.
  const double hue_error = rounding + 0.25;
  return {
      {"silhouette", whole, 1000, 1000, 200, [](int /*n*/) { return grey(255); }, 0},
      {"grey-aura", whole, 1000, 1000, 200, [](int n) { return grey(255 * (200.0 - n) / 200); }, rounding},
      {"grey-detail", {-0.56L, -0.55L, -0.56L, -0.55L}, 1024, 1024, 255, grey, 0},
      {"overview", {-2, 0.7L, -1, 1}, 1350, 1000, 100, twelve, 0},
      {"manhattan", {-2.6L, 1.4L, -1.25, 1.25}, 320, 200, 256, fifteen, 0},
      {"hue", whole, 1000, 1000, 2000, hues(1, 80), hue_error},
      {"needle", {-2, -0.75, -0.625, 0.625}, 1000, 1000, 2000, hues(1, 80), hue_error},
      {"seahorse", {-0.75375L, -0.74125L, 0.09375L, 0.10625L}, 1000, 1000, 2000, hues(28, 400), hue_error},
      {"seahorse-close",
       {-0.74762696L, -0.747567L, 0.08998L, 0.090040006L},
       1000,
       1000,
       2000,
       hues(180, 1000),
       hue_error},
  };
}

// The textbook's loop, at a place in pixels from the top left. 0 is the inside.
int count_at(const Classic& classic, long double x, long double y) {
  const auto [left, right, bottom, top] = classic.window;
  const long double pixel = std::max((right - left) / classic.width, (top - bottom) / classic.height);
  const long double c_re = (left + right) / 2 + (x - classic.width / 2.0L) * pixel;
  const long double c_im = (bottom + top) / 2 - (y - classic.height / 2.0L) * pixel;
  const bool manhattan = classic.name == "manhattan";
  long double re = 0;
  long double im = 0;
  for (int n = 1; n <= classic.limit; ++n) {
    const long double next_re = re * re - im * im + c_re;
    im = 2 * re * im + c_im;
    re = next_re;
    if (manhattan ? std::abs(re) + std::abs(im) > 2 : re * re + im * im > 4) return n;
  }
  return 0;
}

// Nothing if the count changes within the thousandth of a pixel that the picture is allowed.
std::optional<int> settled_count(const Classic& classic, int x, int y) {
  const int count = count_at(classic, x + 0.5, y + 0.5);
  for (const double across : {0.499, 0.501}) {
    for (const double down : {0.499, 0.501}) {
      if (count_at(classic, x + across, y + down) != count) return {};
    }
  }
  return count;
}

TEST_CASE("The classic scenes have the colours of their formulas") {
  const Classic classic = GENERATE(from_range(classics()));
  CAPTURE(classic.name);
  const Folder folder;
  const Outcome outcome = run(folder, "render '" + source_path("scenes/classic/" + classic.name + ".toml") + "' -o -");
  REQUIRE(outcome.status == 0);
  const Image image = decode_png(outcome.out);
  REQUIRE(image.width == classic.width);
  REQUIRE(image.height == classic.height);

  std::mt19937 random(7);
  int outside = 0;
  for (int probe = 0; probe < 1000; ++probe) {
    const int x = static_cast<int>(random() % static_cast<unsigned>(image.width));
    const int y = static_cast<int>(random() % static_cast<unsigned>(image.height));
    const std::optional<int> count = settled_count(classic, x, y);
    if (!count) continue;
    outside += *count > 0 ? 1 : 0;
    const Levels expected = *count > 0 ? classic.color(*count) : grey(0);
    const std::uint8_t* pixel = &image.rgb[3 * static_cast<std::size_t>(y * image.width + x)];
    CAPTURE(x, y, *count);
    for (const double level : expected) REQUIRE(std::abs(*pixel++ - level) <= classic.tolerance);
  }
  CHECK(outside > 300);
}

}  // namespace
}  // namespace hadal::detail::test
