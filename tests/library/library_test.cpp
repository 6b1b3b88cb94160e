#include <algorithm>
#include <cmath>
#include <complex>
#include <future>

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
