#include <cmath>
#include <random>
#include <set>

#include "engine/video/frame.hpp"
#include "engine/video/map_filters.hpp"
#include "engine/video/zoom_label.hpp"
#include "tests/catch.hpp"

namespace hadal::detail::test {
namespace {

// A third of the channels are white, where sums would overflow first.
std::vector<Texel> random_texels(std::size_t count, std::mt19937& random) {
  std::vector<Texel> texels(count);
  for (Texel& texel : texels) {
    for (std::int16_t& channel : texel.channels) {
      channel = static_cast<std::int16_t>(random() % 3 == 0 ? Texel::white : random() >> 17);
    }
  }
  return texels;
}

// The green of a grey picture with this zoom written on it, panel by panel.
std::vector<int> labelled(const ImageSettings& size, const std::string& zoom, std::size_t panel_side) {
  const auto width = static_cast<std::size_t>(size.width);
  std::vector<Texel> texels(static_cast<std::size_t>(size.pixels()), Texel(Rgb{0.25F, 0.25F, 0.25F}));
  const ZoomLabel label(size);
  for (const Panel& panel : panels_of(size.width, size.height, panel_side)) {
    label.draw(zoom, panel, {&texels[panel.top * width + panel.left], width});
  }
  std::vector<int> green(texels.size());
  std::ranges::transform(texels, green.begin(), [](Texel texel) { return texel.channels[1]; });
  return green;
}

// The columns in which two pictures differ.
std::set<int> changed_columns(const std::vector<int>& a, const std::vector<int>& b, int width) {
  std::set<int> columns;
  for (std::size_t i = 0; i < a.size(); ++i) {
    if (a[i] != b[i]) columns.insert(static_cast<int>(i) % width);
  }
  return columns;
}

}  // namespace

TEST_CASE("a look-up in the map is bilinear, and wraps around the ring and the buffer") {
  constexpr std::size_t columns = 16;
  constexpr std::size_t rows = 12;
  constexpr int number = 2;
  constexpr std::uint32_t cell = 1 << (MapSpot::fraction_bits + number);
  std::mt19937 random(5);
  std::vector<Texel> texels = random_texels((columns + 2) * (rows + 1), random);
  for (std::size_t y = 0; y < rows; ++y) wrap_row(std::span(texels).subspan(y * (columns + 2), columns + 2));
  std::copy_n(texels.begin(), columns + 2, texels.end() - columns - 2);
  const MapLevel level{texels.data(), columns, rows, 7};

  // At multiples of the weights' unit, so that no weight is rounded.
  const auto below = [&](std::uint32_t cells) {
    return static_cast<std::uint32_t>(random() % (std::size_t{cells} * Texel::whole_weight)) *
           (cell / Texel::whole_weight);
  };
  const MapSpot shift{below(columns), 30 * cell};
  std::vector<MapSpot> spots(1001);
  for (MapSpot& spot : spots) spot = {below(columns), -static_cast<std::int32_t>(below(rows - 2))};
  for (const InstructionSet instructions : {InstructionSet::baseline, best_instruction_set()}) {
    std::vector<Texel> found(spots.size());
    read_level(level, number, spots, {false, shift}, found.data(), instructions);
    for (std::size_t i = 0; i < spots.size(); ++i) {
      const double x = 1.0 * (spots[i].x + shift.x) / cell - 0.5 + columns;
      const double y = 1.0 * (spots[i].y + shift.y) / cell - 0.5;
      const auto along_row = [&](double row) {
        const auto at = [&](double column) {
          return level.row(static_cast<std::size_t>(row))[static_cast<std::size_t>(column) % columns].channels[i % 3];
        };
        return std::lerp(at(x), at(x + 1), x - std::floor(x));
      };
      REQUIRE(std::abs(found[i].channels[i % 3] - std::lerp(along_row(y), along_row(y + 1), y - std::floor(y))) <= 0.5);
    }
  }
}

TEST_CASE("softening a ring keeps its light, at its edges too") {
  constexpr std::size_t stride = 10;
  std::mt19937 random(6);
  std::vector<Texel> sharp = random_texels(stride * 5, random);
  std::vector<Texel> soft(sharp.size());
  soften(sharp, soft, stride, 12);
  int gained = 0;
  for (std::size_t i = 0; i < soft.size(); ++i) {
    if ((i + 1) % stride > 1) gained += soft[i].channels[0] - sharp[i].channels[0];
  }
  CHECK(std::abs(gained) <= 40);  // Each of the cells is rounded twice.
  CHECK(soft[stride + 4].channels != sharp[stride + 4].channels);
}

TEST_CASE("a frame's bytes are sRGB, or BT.709's Y, Cb and Cr of that, at any size") {
  const auto [width, height] = GENERATE(table<std::size_t, std::size_t>({{1, 1}, {13, 7}, {8, 10}}));
  std::mt19937 random(7);
  std::vector<Texel> texels = random_texels(width * height, random);
  const auto bytes_in = [&, columns = width, rows = height](PixelFormat format) {
    Frame frame = make_frame(static_cast<int>(columns), static_cast<int>(rows), format);
    for (const Panel& panel : panels_of(frame.width, frame.height, 6)) {
      FrameEncoder(format).write(panel, {&texels[panel.top * columns + panel.left], columns}, frame);
    }
    return frame.bytes;
  };
  const auto code = [&](std::size_t pixel, std::size_t channel) {
    return light_to_srgb(1.0 * texels[pixel].channels[channel] / Texel::white);
  };
  const auto luma = [&](std::size_t pixel) {
    return 0.2126 * code(pixel, 0) + 0.7152 * code(pixel, 1) + 0.0722 * code(pixel, 2);
  };

  // Eight bits may be a fifth of a step off before they are rounded.
  const auto rgb8 = bytes_in(PixelFormat::rgb8);
  const auto rgb16 = bytes_in(PixelFormat::rgb16);
  for (std::size_t i = 0; i < rgb8.size(); ++i) {
    REQUIRE(std::abs(rgb8[i] - 255 * code(i / 3, i % 3)) < 0.7);
    REQUIRE(std::abs(256 * rgb16[2 * i] + rgb16[2 * i + 1] - 65535 * code(i / 3, i % 3)) < 0.51);
  }

  std::vector<double> planes;
  for (std::size_t pixel = 0; pixel < texels.size(); ++pixel) planes.push_back(16 + 219 * luma(pixel));
  for (const auto& [channel, divisor] : {std::pair{2U, 1.8556}, {0U, 1.5748}}) {
    for (std::size_t y = 0; y < height; y += 2) {
      for (std::size_t x = 0; x < width; x += 2) {
        double sum = 0;
        for (std::size_t i = 0; i < 4; ++i) {
          const std::size_t pixel = std::min(y + i / 2, height - 1) * width + std::min(x + i % 2, width - 1);
          sum += (code(pixel, channel) - luma(pixel)) / divisor;
        }
        planes.push_back(128 + 224 * sum / 4);
      }
    }
  }
  const auto yuv8 = bytes_in(PixelFormat::yuv8);
  const auto yuv10 = bytes_in(PixelFormat::yuv10);
  REQUIRE((yuv8.size() == planes.size() && yuv10.size() == 2 * planes.size()));
  for (std::size_t i = 0; i < planes.size(); ++i) {
    REQUIRE(std::abs(yuv8[i] - planes[i]) < 0.7);
    REQUIRE(std::abs(yuv10[2 * i] + 256 * yuv10[2 * i + 1] - 4 * planes[i]) < 0.51);
  }
}

TEST_CASE("the label of the zoom stays in its corner, and a digit that changes moves no other") {
  const ImageSettings size = GENERATE(ImageSettings{160, 90}, ImageSettings{641, 363}, ImageSettings{300, 700});
  const std::vector<int> first = labelled(size, "1.10e-1", 64);
  CHECK(first == labelled(size, "1.10e-1", 6));
  CHECK(std::ranges::max(first) > 0.9 * Texel::white);
  CHECK(std::ranges::min(first) < 0.05 * Texel::white);
  for (std::size_t i = 0; i < first.size(); ++i) {
    const int x = static_cast<int>(i) % size.width;
    const int y = static_cast<int>(i) / size.width;
    if (x == 0 || x > size.width / 2 || y < size.height * 3 / 4 || y == size.height - 1) REQUIRE(first[i] == first[0]);
  }

  // A digit with its rim is one of the label's nine glyphs.
  const std::set<int> label = changed_columns(first, std::vector(first.size(), first[0]), size.width);
  std::set<std::vector<int>> pictures{first};
  for (const char digit : std::string("023456789")) {
    const std::vector<int> other = labelled(size, std::string("1.") + digit + "0e-1", 64);
    const std::set<int> changed = changed_columns(first, other, size.width);
    REQUIRE(pictures.insert(other).second);
    CHECK(*changed.rbegin() - *changed.begin() < (*label.rbegin() - *label.begin()) / 5);
  }
}

TEST_CASE("a narrow picture's label keeps its exponent, and leaves out the digits before it") {
  CHECK(labelled({48, 28}, "4.86e120", 64) != labelled({48, 28}, "4.86e121", 64));
  CHECK(labelled({48, 28}, "4.86e120", 64) == labelled({48, 28}, "5.86e120", 64));
}

TEST_CASE("the label is cut off by a picture that is too small for it") {
  CHECK(labelled({3, 2}, "9.99e999999", 64).size() == 6);
  CHECK(std::ranges::max(labelled({20, 20}, "9.99e999999", 64)) > Texel::white / 2);
}

}  // namespace hadal::detail::test
