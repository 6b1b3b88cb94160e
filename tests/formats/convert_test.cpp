#include <fmt/core.h>

#include "engine/scene/scene_text.hpp"
#include "engine/scene_formats/exporters.hpp"
#include "tests/catch.hpp"
#include "tests/cli/program.hpp"
#include "tests/formats/reading.hpp"
#include "tests/precision/random_digits.hpp"

namespace hadal::detail::test {
namespace {

Scene random_scene(std::mt19937_64& random) {
  const auto coordinate = [&] {
    const std::string digits = random_integer(random, 300);
    return fmt::format("{}e-{}", digits, digits.size() + random() % 20);
  };
  const auto real = [&](double least, double most) {
    return toml_value(random() % 4 == 0 ? least : std::uniform_real_distribution(least, most)(random));
  };
  const auto whole = [&](std::uint64_t most) { return std::to_string(1 + random() % most); };
  return make_scene({{"view.re", coordinate(), ""},
                     {"view.im", coordinate(), ""},
                     {"view.zoom", real(1, 9) + 'e' + whole(99'999), ""},
                     {"view.rotation", real(-720, 720), ""},
                     {"view.flip", toml_value(random() % 2 == 0), ""},
                     {"iteration.limit", whole(1'000'000'000'000'000), ""},
                     {"iteration.escape_radius", real(2, random() % 2 == 0 ? 1e3 : 1e100), ""},
                     {"image.width", whole(1'000'000), ""},
                     {"image.height", whole(1'000'000), ""},
                     {"image.samples", whole(1024), ""}});
}

TEST_CASE("There and back changes nothing that both formats hold") {
  std::mt19937_64 random(7);
  for (int i = 0; i < 200; ++i) {
    Scene scene = random_scene(random);
    REQUIRE(scene_text(scene_in(scene_text(scene))) == scene_text(scene));
    REQUIRE(scene_text(scene_in(fraktaler_text(scene).text)) == scene_text(scene));
    scene.image = {};
    scene.iteration.escape.norm = static_cast<EscapeNorm>(i % 2);
    REQUIRE(scene_text(scene_in(kalles_text(scene).text)) == scene_text(scene));
  }
}

TEST_CASE("Kalles Fraktaler's colours come back from a native scene") {
  const int method = GENERATE(0, 1, 2, 3, 5, 7, 8, 11);
  const std::string lines = fmt::format(
      "Colors: 1,2,3,250,0,9,\r\nInteriorColor: 4,5,6,\r\nSmooth: 1\r\nIterDiv: 0.0333\r\nColorMethod: {}\r\n"
      "Differences: 7\r\nColorOffset: 700\r\nFlat: 0\r\nSlopes: 1\r\nSlopePower: 70\r\nSlopeRatio: 35\r\n"
      "SlopeAngle: 20\r\n",
      method);
  const ExportedText back = kalles_text(scene_in(scene_text(scene_in(kalles_view + lines))));
  CAPTURE(back.text);
  CHECK(has(back.text, lines));
  CHECK(back.lost.empty());
}

TEST_CASE("convert writes the format that the name asks for") {
  const Folder folder;
  folder.write("my é.txt", "Re = 0\nIm = 1\nZoom = 1e30");
  REQUIRE(run(folder, "convert 'my é.txt' a.KFR --limit 1,000 --rotation −30").status == 0);
  CHECK(folder.read("a.KFR").starts_with("Re: 0\r\nIm: 1\r\nZoom: 1E30\r\nIterations: 1000\r\nRotateAngle: -30\r\n"));
  const Outcome outcome = run(folder, "convert a.KFR b.f3.toml --size 640×360 --offset 0.5");
  CHECK(outcome.err == "hadal: warning: b.f3.toml: this format cannot hold the colours\n");
  CHECK(has(folder.read("b.f3.toml"), "transform.reflect = true\ntransform.rotate = 30.0\nimage.width = 640\n"));
  CHECK(has(run(folder, "convert - - <b.f3.toml").out, "zoom = \"1e30\"\nrotation = -30\nflip = true\n"));

  // Near i, a point at a distance d escapes after about 1.15 ln(1/d) steps, and the limit must lie beyond.
  REQUIRE(run(folder, "convert 'my é.txt' auto.kfr").status == 0);
  CHECK(scene_in(folder.read("auto.kfr")).iteration.limit > 80);
}

TEST_CASE("A palette may be typed as a list, and a recoloured picture's scene draws without a warning") {
  const Folder folder;
  REQUIRE(run(folder, "render --size 16x9 --samples 4 --adaptive -o a.exr").status == 0);
  REQUIRE(run(folder, "recolor a.exr --palette '[#000000,#123456]' -o b.png").status == 0);
  const std::string scene = run(folder, "convert b.png -").out;
  CHECK(has(scene, "#123456"));
  CHECK(!has(scene, "adaptive = true"));
}

TEST_CASE("No other formula, Julia set or stretch is written as the plain set") {
  const Folder folder;
  const auto [lines, cause] = GENERATE(table<std::string, std::string>({
      {"formula.power = 3", "a formula other than z^2 + c"},
      {"formula.steps = ['^2', 'abs_im ^2']", "a formula other than z^2 + c"},
      {"formula = {julia_re = 0, julia_im = 1}", "a Julia set"},
      {"view.stretch = 1.001", "a stretch"},
  }));
  folder.write("a.toml", lines);
  for (const std::string name : {"b.kfr", "b.f3.toml"}) {
    check_refusal(run(folder, "convert a.toml " + name), 2, fmt::format("{}: hadal cannot write {} in", name, cause));
  }
  CHECK(folder.names() == Names{"a.toml"});
  CHECK_THROWS_AS(kalles_text(scene_in(lines)), InputError);
  CHECK_THROWS_AS(fraktaler_text(scene_in(lines)), InputError);
  CHECK(run(folder, "convert a.toml b.kfr --steps ^2 --julia none --stretch 1 --stretch-angle 9").status == 0);
}

TEST_CASE("convert refuses in one line, and loses nothing") {
  const Folder folder;
  folder.write("a.kfr", kalles_view + "StretchAmount: 1");
  folder.write("old.toml", "old");
  check_refusal(run(folder, "convert a.kfr a.kfr"), 2, "the file to be read");
  check_refusal(run(folder, "convert a.kfr b.png"), 2, ".toml, .kfr or .f3.toml");
  check_refusal(run(folder, "convert a.kfr old.toml --zoom 0"), 2, "zoom must be");
  check_refusal(run(folder, "convert a.kfr old.toml --palette old.toml"), 2, "the palette itself");
  check_refusal(run(folder, "find --re -1.75 --zoom 100 -o m.f3.toml"), 2, "hadal convert makes");
  CHECK(folder.read("old.toml") == "old");
  CHECK(folder.names() == Names{"a.kfr", "old.toml"});
  CHECK(run(folder, "info a.kfr").err == "hadal: warning: a.kfr: hadal drops the skew\n");
}

}  // namespace
}  // namespace hadal::detail::test
