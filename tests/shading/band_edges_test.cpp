#include "engine/shading/band_edges.hpp"

#include <cmath>
#include <numbers>
#include <vector>

#include "tests/catch.hpp"
#include "tests/cli/program.hpp"

namespace hadal::detail::test {
namespace {

// Of the pixels that are darker than both of those two away from them, along a row or a column, by a tenth of white.
int count_scratched(const Image& image) {
  const auto green = [&](int x, int y) {
    return int{image.rgb[3 * static_cast<std::size_t>(std::int64_t{y} * image.width + x) + 1]};
  };
  int count = 0;
  for (int y = 2; y < image.height - 2; ++y) {
    for (int x = 2; x < image.width - 2; ++x) {
      const int beside =
          std::max(std::min(green(x - 2, y), green(x + 2, y)), std::min(green(x, y - 2), green(x, y + 2)));
      count += green(x, y) < beside - 25 ? 1 : 0;
    }
  }
  return count;
}

TEST_CASE("A jump on a plane of counts leaves the estimated distance as it was, wherever it lies") {
  constexpr std::size_t side = 5;
  const std::size_t edge = GENERATE(range<std::size_t>(0, 2 * side - 2));
  const double jump = GENERATE(-0.9, -0.03, 0.4);
  // The plane rises by 0.03 to the right and by 0.04 downward.
  std::vector<std::vector<double>> smooth(side, std::vector<double>(side));
  auto whole = smooth;
  for (std::size_t y = 0; y < side; ++y) {
    for (std::size_t x = 0; x < side; ++x) {
      whole[y][x] = x + y > edge ? 1 : 0;
      smooth[y][x] = 0.03 * static_cast<double>(x) + 0.04 * static_cast<double>(y) + whole[y][x] * jump;
    }
  }
  const auto row = [&](std::size_t y) { return y < side ? CountRow{smooth[y], whole[y]} : CountRow{}; };
  for (std::size_t y = 0; y < side; ++y) {
    std::vector<float> distance_x(side);
    std::vector<float> distance_y(side);
    estimate_across_band_edges({row(y - 1), row(y), row(y + 1), row(side / 2)}, 1, distance_x, distance_y);
    for (std::size_t x = 0; x < side; ++x) {
      CHECK_THAT(distance_x[x], Catch::Matchers::WithinAbs(-0.03 / (0.0025 * std::numbers::ln2), 1e-3));
      CHECK_THAT(distance_y[x], Catch::Matchers::WithinAbs(0.04 / (0.0025 * std::numbers::ln2), 1e-3));
    }
  }
}

TEST_CASE("The largest jump is that of the smooth count's formula, and none at the default radius") {
  // From z = 2 the formula expects 4, and c = -2 gives 2.
  CHECK_THAT(band_edge_jump({.limit = {}, .escape = {2}}), Catch::Matchers::WithinAbs(1, 1e-12));
  CHECK(std::isinf(band_edge_jump({.limit = {}, .escape = {2, EscapeNorm::manhattan}})));
  CHECK(band_edge_jump({}) == 0);
}

TEST_CASE("Far from the set, small escape radii leave no scratches, drawn directly or recoloured") {
  const std::string norm = GENERATE(as<std::string>(), "euclidean", "manhattan");
  const std::string radius = GENERATE(as<std::string>(), "2", "3");
  const Folder folder;
  folder.write("a.toml",
               "[view]\nre = -1.44\nim = 0.33\nzoom = 25\n[image]\nwidth = 96\nheight = 64\n[color]\n"
               "palette = [\"#c0c0c0\"]\nlight = 1\n[iteration]\nlimit = 100\nescape_norm = \"" +
                   norm + "\"\nescape_radius = " + radius);
  REQUIRE(run_script(folder, "hadal render a.toml -o a.png\nhadal render a.toml -o a.exr\nhadal recolor a.exr -o b.png")
              .status == 0);
  CHECK(count_scratched(decode_png(folder.read("a.png"))) == 0);
  CHECK(count_scratched(decode_png(folder.read("b.png"))) == 0);
}

}  // namespace
}  // namespace hadal::detail::test
