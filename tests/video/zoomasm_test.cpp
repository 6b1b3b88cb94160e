#include "engine/video_output/zoomasm.hpp"

#include <complex>
#include <numbers>

#include "engine/image_files/exr_reader.hpp"
#include "engine/scene/settings.hpp"
#include "tests/catch.hpp"
#include "tests/cli/program.hpp"
#include "tests/video/plain_escape.hpp"

namespace hadal::detail::test {

TEST_CASE("zoomasm's columns go clockwise in the picture, and its distances are the picture's, with or without flip") {
  const bool flip = GENERATE(false, true);
  const Folder folder;
  folder.write("a.toml",
               std::string("[view]\nre = 0\nim = 1\nzoom = 100\nrotation = 40\nflip = ") + (flip ? "true" : "false"));
  REQUIRE(run(folder, "zoom a.toml --size 64x36 --limit 1000 --zoomasm --frames 3:4 -o rings").status == 0);
  std::filesystem::path file;
  for (const std::filesystem::path& path : std::filesystem::directory_iterator(folder.path("rings"))) {
    if (path.extension() == ".exr") file = path;
  }
  const double zoom = std::stod(file.filename().string().substr(6));
  const ExrReader reader(file);
  const int width = reader.header().width;
  const int height = reader.header().height;
  const ExrChannels channels = reader.read(0, height);
  // From a direction in the picture, with y upward, to one in the plane, and back.
  const auto in_plane = [&](std::complex<double> way) { return flip ? std::conj(way) : way; };
  for (const auto& [x, y] : {std::pair{0, 0}, {width / 3, 5}, {width - 7, height - 1}}) {
    const double unit = 4 / zoom / height * std::exp2(-static_cast<double>(y) / height);
    const std::complex<double> c = std::complex(0.0, 1.0) + in_plane(std::polar(unit * std::hypot(width, height) / 2,
                                                                                -2 * std::numbers::pi * x / width));
    const PlainEscape expected = plain_escape(c);
    const auto at = static_cast<std::size_t>(std::int64_t{y} * width + x);
    const auto value = [&](const char* name) { return double{std::get<std::vector<float>>(channels.at(name))[at]}; };
    CHECK(std::get<std::vector<std::uint32_t>>(channels.at("N"))[at] == expected.count + 1024);
    const std::complex<double> distance = in_plane(expected.distance / unit);
    CHECK(std::abs(std::complex(value("DEX"), value("DEY")) - distance) < 1e-3 * std::abs(distance));
  }
}

TEST_CASE("zoomasm's method is that of release 1.0.0 just where the keyframes are") {
  const auto path = [](const char* flip) { return make_zoom_path(make_scene({{"view.flip", flip, "the test"}})); };
  CHECK(zoomasm_method(path("true")) == "zoomasm");
  CHECK(zoomasm_method(path("false")) != "zoomasm");
  CHECK(zoomasm_method(path("false"), ZoomasmColumns::anticlockwise_in_plane) == "zoomasm");
}

}  // namespace hadal::detail::test
