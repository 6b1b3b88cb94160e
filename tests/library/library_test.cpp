#include <algorithm>
#include <cmath>
#include <complex>
#include <future>
#include <numbers>

#include "hadal/hadal.hpp"
#include "tests/catch.hpp"
#include "tests/cli/program.hpp"

// Users' programs are written as these tests are, so they must go on compiling unchanged.

namespace {

using hadal::Picture;
using hadal::Scene;
namespace test = hadal::detail::test;

Scene sized(const Scene& scene, int width, int height) {
  return scene.with("image.width", std::to_string(width)).with("image.height", std::to_string(height));
}

// Three bands high.
Scene deep_scene() { return sized(Scene::parse("[view]\nre = 0\nim = 1\nzoom = 1e400"), 90, 150); }

template <class Error, class Work>
std::string message_of(Work work) {
  try {
    static_cast<void>(work());
  } catch (const Error& error) {
    return error.what();
  }
  return "nothing was thrown";
}

TEST_CASE("The library builds a scene key by key, and keeps every digit") {
  const std::string digits = "-0." + std::string(300, '7');
  const Scene whole;
  const Scene scene = whole.with("view.re", "1").with("view.re", digits).with("color.palette", "#000000, #ff8000");
  CHECK(scene.get("view.re") == digits);
  CHECK(whole.get("view.re") == "-0.75");
  CHECK(scene.get("video.fps").empty());
  CHECK(Scene::parse(scene.text()).text() == scene.text());
  CHECK(whole.with("color.palette", scene.get("color.palette")).with("view.re", digits).text() == scene.text());

  CHECK(scene.with("view.re", "").with("color.palette", whole.get("color.palette")).text() == whole.text());

  const Scene window = Scene::parse("[view]\nre_min = -2\nre_max = 2\nim_min = -1\nim_max = 1");
  CHECK(sized(window, 200, 100).get("view.zoom") == "2");
  CHECK(sized(window, 100, 100).get("view.zoom") == "1");
}

TEST_CASE("The library changes a formula one key at a time") {
  const Scene whole;
  CHECK((whole.get("formula.name") == "mandelbrot" && whole.get("formula.power") == "2"));
  CHECK((whole.get("view.stretch") == "1" && whole.get("formula.julia_re").empty()));

  const Scene ship = whole.with("formula.power", "3").with("formula.name", "burning-ship");
  CHECK(ship.get("formula.steps") == "[abs_re abs_im ^3]");
  const Scene hybrid = ship.with("formula.steps", "^2, neg_im ^4");
  CHECK(hybrid.get("formula.steps") == "[^2, neg_im ^4]");
  CHECK((hybrid.get("formula.name").empty() && hybrid.get("formula.power").empty()));
  CHECK_THROWS_AS(hybrid.with("formula.power", "3"), hadal::InputError);
  CHECK(hybrid.with("formula.name", "celtic").get("formula.steps") == "[^2 abs_re]");
  CHECK(hybrid.with("formula.steps", "").text() == whole.text());
  const Scene tricorn = Scene::parse("formula.steps = ['neg_im ^4']");
  CHECK(tricorn.with("formula.power", "5").get("formula.steps") == "[neg_im ^5]");
  CHECK(tricorn.with("formula.name", "mandelbrot").get("formula.steps") == "[^4]");

  const Scene julia = hybrid.with("formula.julia_im", "0.156");
  CHECK(julia.get("formula.julia_re") == "0");
  CHECK(julia.with("formula.julia_re", "-0.8").get("formula.julia_im") == "0.156");
  CHECK(Scene::parse(julia.text()).with("formula.julia_re", "").get("formula.julia_im").empty());
  CHECK(julia.with("formula.julia_im", "none").text() == hybrid.text());

  for (const Scene& original : {whole, ship, julia.with("view.stretch", "3")}) {
    Scene copy = tricorn.with("formula.julia_re", "1");
    for (const char* key : {"formula.name", "formula.power", "formula.steps", "formula.julia_re", "formula.julia_im",
                            "view.stretch", "view.stretch_angle"}) {
      copy = copy.with(key, original.get(key));
    }
    CHECK(copy.text() == original.text());
  }
}

TEST_CASE("The library reads other programs' files, with their warnings") {
  const test::Folder folder;
  folder.write("a.kfr", "Re: -1.25\nIm: 0\nZoom: 1E50\nIterations: 500\nStretchAmount: 1\nStretchAngle: 10\n");
  const Scene scene = Scene::load(folder.path("a.kfr"));
  CHECK(scene.get("view.zoom") == "1e50");
  REQUIRE(scene.warnings().size() == 1);
  CHECK(test::has(scene.warnings()[0], "skew"));
}

TEST_CASE("The library throws one line for bad input") {
  const test::Folder folder;
  const Picture picture = hadal::render(sized(Scene(), 4, 4));
  const auto refusal = [](auto work) { return message_of<hadal::InputError>(work); };
  CHECK(test::has(refusal([] { return Scene().with("view.zomo", "2"); }), "did you mean \"zoom\""));
  CHECK(test::has(refusal([] { return Scene().get("view.zomo"); }), "did you mean \"zoom\""));
  CHECK(test::has(refusal([] { return Scene().with("view.zoom", "-2"); }), "1e-6 to 1e1000000"));
  CHECK(test::has(refusal([] { return Scene().with("view.re_min", "0"); }), "scene's text"));
  CHECK(test::has(refusal([] { return Scene().with("keyframe.time", "0"); }), "scene's text"));
  CHECK(test::has(refusal([] { return Scene::parse("[view]\nzoom = x"); }), ":2: zoom"));
  CHECK(test::has(refusal([] { return Scene::load("-"); }), "no such file"));
  CHECK(test::has(refusal([] { return hadal::render(Scene(), {.threads = -1}); }), "threads"));
  CHECK(test::has(refusal([&] { picture.save(folder.path("a.jpg")); }), ".png, .exr or .npy"));

  const auto failure = [](auto work) { return message_of<hadal::JobError>(work); };
  CHECK(test::has(failure([&] { picture.save(folder.path("no/a.png")); }), "no/a.png"));
  CHECK(test::has(failure([] { return hadal::render(sized(Scene(), 1'000'000, 1'000'000)); }), "memory"));
  CHECK(test::has(failure([] { return hadal::render(Scene(), {.memory = 1 << 20}); }), "the limit is 1 MB"));
  CHECK(folder.names().empty());
}

TEST_CASE("The library's counts and distances are those of the formulas") {
  constexpr int width = 9;
  constexpr int height = 70;
  constexpr int limit = 12;
  const Scene scene =
      sized(Scene(), width, height).with("view.re", "-0.6").with("view.im", "0.1").with("view.zoom", "1");
  const Picture picture = hadal::render(scene.with("iteration.limit", std::to_string(limit)));
  REQUIRE((picture.width() == width && picture.height() == height && picture.limit() == limit));
  CHECK(picture.warnings().empty());
  const std::vector<std::int64_t> counts = picture.counts();
  const std::vector<double> smooth = picture.smooth_counts();
  const std::vector<float> distances = picture.distances();
  REQUIRE(counts.size() == std::size_t{width} * height);

  const double step = 4.0 / height;
  std::size_t i = 0;
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x, ++i) {
      const std::complex<double> c(-0.6 + (x + 0.5 - width / 2.0) * step, 0.1 + (height / 2.0 - y - 0.5) * step);
      std::complex<double> z;
      std::complex<double> slope;
      int n = 0;
      for (; n < limit && std::abs(z) <= 256; ++n) {
        slope = 2.0 * z * slope + 1.0;
        z = z * z + c;
      }
      CAPTURE(x, y);
      const double size = std::abs(z);
      if (size <= 256) {
        CHECK((counts[i] == 0 && std::isinf(smooth[i]) && distances[i] == 0));
        continue;
      }
      CHECK(counts[i] == n);
      CHECK_THAT(smooth[i], Catch::Matchers::WithinAbs(n + 1 - std::log2(std::log2(size)), 1e-3));
      CHECK_THAT(distances[i], Catch::Matchers::WithinRel(size * std::log(size) / std::abs(slope) / step, 1e-3));
    }
  }
}

TEST_CASE("The library's counts follow the steps, the Julia constant and the stretch") {
  constexpr int side = 24;
  constexpr int limit = 14;
  const bool julia = GENERATE(false, true);
  Scene scene = sized(Scene::parse("view = {re = -0.2, im = 0.1, zoom = 2, rotation = 20}"), side, side)
                    .with("iteration.limit", std::to_string(limit))
                    .with("formula.steps", "abs_re abs_im ^2, neg_im ^3")
                    .with("view.stretch", "1.5")
                    .with("view.stretch_angle", "30");
  if (julia) scene = scene.with("formula.julia_re", "-0.6").with("formula.julia_im", "0.3");
  const std::vector<std::int64_t> counts = hadal::render(scene).counts();

  using Point = std::complex<double>;
  const auto turn = [](double degrees) { return std::polar(1.0, degrees * std::numbers::pi / 180); };
  std::vector<std::int64_t> expected;
  for (int y = 0; y < side; ++y) {
    for (int x = 0; x < side; ++x) {
      const Point along = Point(x + 0.5 - side / 2.0, side / 2.0 - y - 0.5) * turn(-30);
      const Point pixel = Point(-0.2, 0.1) + Point(along.real() * 1.5, along.imag() / 1.5) * turn(50) * (2.0 / side);
      const Point c = julia ? Point(-0.6, 0.3) : pixel;
      Point z = julia ? pixel : Point();
      int n = 0;
      for (; n < limit && std::abs(z) <= 256; ++n) {
        const Point w = n % 2 == 0 ? Point(std::abs(z.real()), std::abs(z.imag())) : std::conj(z);
        z = (n % 2 == 0 ? w * w : w * w * w) + c;
      }
      expected.push_back(std::abs(z) > 256 ? n : 0);
    }
  }
  CHECK(counts == expected);
}

TEST_CASE("The library warns of a stretch that doubles cannot hold") {
  const Scene scene = sized(Scene(), 8, 8).with("iteration.limit", "9").with("view.stretch_angle", "30");
  CHECK(hadal::render(scene.with("view.stretch", "1e4")).warnings().empty());
  const std::vector<std::string> warnings = hadal::render(scene.with("view.stretch", "1e9")).warnings();
  CHECK((warnings.size() == 1 && test::has(warnings[0], "stretch")));
}

TEST_CASE("The program verifies the library's deep pictures of other formulas") {
  // The Burning Ship has its tip at -2, and 2 is a repelling fixed point of z^3 - 6.
  const Scene on_axis = deep_scene().with("view.im", "0");
  const Scene ship = on_axis.with("view.re", "-2").with("formula.name", "burning-ship").with("view.stretch", "40");
  const Scene julia = on_axis.with("view.re", "2").with("formula.power", "3").with("formula.julia_re", "-6");
  const Scene scene = GENERATE(true, false) ? ship : julia;
  const test::Folder folder;
  const Picture picture = hadal::render(sized(scene, 30, 20));
  picture.save(folder.path("a.npy"));
  picture.save(folder.path("a.png"));
  CHECK(Scene::load(folder.path("a.png")).text() == sized(scene, 30, 20).text());
  const std::string verify = "verify a.png --raw a.npy --probes 20 --limit " + std::to_string(picture.limit());
  CHECK(run(folder, verify).status == 0);
  CHECK(run(folder, verify + " --steps ^2 --julia none").status == 1);
}

TEST_CASE("The library saves what the program does") {
  const Scene scene = deep_scene().with("image.samples", GENERATE("1", "3"));
  const test::Folder folder;
  folder.write("a.toml", scene.text());
  REQUIRE(run(folder, "render a.toml -o program.exr --raw program.npy").status == 0);
  REQUIRE(run(folder, "render a.toml -o program.png").status == 0);
  const Picture picture = hadal::render(scene);
  for (const std::string extension : {".png", ".exr", ".npy"}) {
    CAPTURE(extension);
    picture.save(folder.path("library" + extension));
    CHECK((folder.read("library" + extension) == folder.read("program" + extension)));
  }
  CHECK(std::ranges::equal(picture.rgb(), test::decode_png(folder.read("program.png")).rgb));
  CHECK(Scene::load(folder.path("library.png")).text() == scene.text());
}

TEST_CASE("New colours are those of a render with one sample") {
  const Picture picture = hadal::render(deep_scene().with("image.samples", GENERATE("1", "3")));
  const std::vector<std::uint8_t> before = picture.rgb();
  for (const char* source : {"smooth", "bands", "distance"}) {
    const auto colored = [&](const Scene& scene) {
      return scene.with("color.palette", "ember").with("color.source", source);
    };
    const Picture recolored = picture.recolored(colored(Scene()));
    CHECK((recolored.rgb() == hadal::render(colored(deep_scene())).rgb()));
    CHECK((recolored.rgb() != before));
  }
  CHECK((picture.rgb() == before));
}

TEST_CASE("The library reports progress, and stops when asked") {
  std::string last_stage;
  double last_share = 0;
  const auto watch = [&](std::string_view stage, double share) {
    last_stage = stage;
    last_share = share;
  };
  static_cast<void>(hadal::render(deep_scene(), {.progress = watch}));
  CHECK(last_stage == "pixels");
  CHECK_THAT(last_share, Catch::Matchers::WithinAbs(1, 1e-9));

  // Days of work.
  const Scene endless =
      sized(Scene(), 200, 200).with("view.re", "0.25").with("view.zoom", "1e30").with("iteration.limit", "1e15");
  std::stop_source source;
  const auto stop = [&](std::string_view /*stage*/, double /*share*/) { source.request_stop(); };
  CHECK_THROWS_AS(hadal::render(endless, {.stop = source.get_token(), .progress = stop}), hadal::Cancelled);
  CHECK_THROWS_AS(hadal::render(deep_scene(), {.stop = source.get_token()}), hadal::Cancelled);

  const auto give_up = [](std::string_view stage, double /*share*/) {
    if (stage == "pixels") throw std::domain_error("the caller's own");
  };
  CHECK_THROWS_AS(hadal::render(deep_scene(), {.progress = give_up}), std::domain_error);
}

TEST_CASE("Renders at once give what each does alone, even if one of them is cancelled") {
  const Scene shallow = sized(Scene(), 300, 200).with("image.samples", "4");
  const auto colors_of = [](const Scene& scene, int threads) {
    return hadal::render(scene, {.threads = threads}).rgb();
  };
  const auto deep_alone = colors_of(deep_scene(), 1);
  const auto shallow_alone = colors_of(shallow, 1);
  for (int round = 0; round < 3; ++round) {
    auto first = std::async(std::launch::async, colors_of, deep_scene(), 0);
    auto second = std::async(std::launch::async, colors_of, shallow, 4096);
    std::stop_source source;
    const auto stop = [&](std::string_view /*stage*/, double /*share*/) { source.request_stop(); };
    CHECK_THROWS_AS(hadal::render(shallow, {.stop = source.get_token(), .progress = stop}), hadal::Cancelled);
    CHECK((first.get() == deep_alone));
    CHECK((second.get() == shallow_alone));
  }
}

}  // namespace
