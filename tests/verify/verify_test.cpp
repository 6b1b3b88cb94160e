#include "engine/verify/verify.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

#include "engine/verify/choice.hpp"
#include "tests/catch.hpp"
#include "tests/verify/scenes.hpp"

namespace hadal::detail::test {
namespace {

using Catch::Matchers::WithinAbs;
using Catch::Matchers::WithinRel;
using Point = std::complex<double>;

// A renderer for shallow scenes, straight from the definitions, with each point moved by `shift` pixels.
std::vector<double> textbook_counts(const Scene& scene, Point shift = 0) {
  const auto number = [](const Decimal& value) { return std::stod(value.text()); };
  const Escape& escape = scene.iteration.escape;
  const auto smooth_count = [&](Point c) {
    Point z = 0;
    for (int n = 1; n <= scene.iteration.limit; ++n) {
      z = z * z + c;
      const double size = escape.norm == EscapeNorm::manhattan ? std::abs(z.real()) + std::abs(z.imag()) : std::abs(z);
      if (size > escape.radius) return n + 1 - std::log2(std::log2(std::abs(z)));
    }
    return inf;
  };
  const int width = scene.image.width;
  const int height = scene.image.height;
  const Point pixel = std::polar(4 / number(scene.view.zoom) / height, scene.view.rotation * std::numbers::pi / 180);
  std::vector<double> counts;
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const Point offset(x + 0.5 - width / 2.0, (height / 2.0 - y - 0.5) * (scene.view.flip ? -1 : 1));
      counts.push_back(smooth_count(Point(number(scene.view.re), number(scene.view.im)) + (offset + shift) * pixel));
    }
  }
  return counts;
}

// A scene of one pixel, 4 / zoom wide.
Scene point_scene(const std::string& words) { return scene_of("width=1 height=1 " + words); }

Judgement judgement(const Scene& scene, double value) {
  return judge_value(value, Prober(scene).probe({0, 0}, {}), scene.iteration).judgement;
}

TEST_CASE("A probe has the smooth count and distance of the definitions") {
  // 1, 2, 5, 26, 677, with dz/dc = 1, 3, 13, 131, 6813.
  const Witness witness = Prober(point_scene("re=1 im=0 zoom=400 limit=100")).probe({0, 0}, {}).centre;
  CHECK(witness.fate == Fate::escapes);
  CHECK_THAT(witness.smooth, WithinAbs(6 - std::log2(std::log2(677.0)), 1e-14));
  CHECK_THAT(witness.distance, WithinRel(677 * std::log(677.0) / 6813 / 0.01, 1e-14));
}

TEST_CASE("Counts from within the tolerance pass, and counts from beyond it do not") {
  const std::string escape =
      GENERATE("escape_radius=256", "escape_radius=2", "escape_radius=3.5", "escape_radius=1e100",
               "escape_radius=2 escape_norm=manhattan", "escape_norm=manhattan");
  CAPTURE(escape);
  const Scene scene = scene_of("re=-0.2 im=0.7 zoom=5 rotation=25 flip=true width=60 height=45 limit=60 " + escape);
  const std::vector<double> exact = textbook_counts(scene);
  const std::vector<Probe> truth = find_truth(scene, exact, all_probes, {});

  const Verdict verdict = judge(scene, exact, truth);
  CHECK(verdict.probes() == 60 * 45);
  CHECK(verdict.right > 2600);
  CHECK(verdict.worst.displacement == 0);
  for (int turn = 0; turn < 8; ++turn) {
    CHECK(judge(scene, textbook_counts(scene, std::polar(0.0006, turn * 0.8)), truth).wrong == 0);
    CHECK(judge(scene, textbook_counts(scene, std::polar(0.003, turn * 0.8)), truth).wrong > 20);
  }
}

TEST_CASE("The scene's tolerance is the one that counts") {
  const std::string view = "re=-0.2 im=0.7 zoom=5 width=40 height=30 limit=60 ";
  const std::vector<double> shifted = textbook_counts(scene_of(view), 0.01);
  CHECK(verify(scene_of(view + "tolerance=0.005"), shifted, all_probes).wrong > 0);
  CHECK(verify(scene_of(view + "tolerance=0.02"), shifted, all_probes).wrong == 0);
}

TEST_CASE("At a small radius the next band's value is right only where that band is within the tolerance") {
  // At c = 1, z(2) = 2 is on the radius and z(3) = 5. A pixel is 0.001 wide.
  const std::string view = "im=0 zoom=4000 limit=9 escape_radius=2 re=";
  const double second = 3;
  const double third = 4 - std::log2(std::log2(5.0));
  for (const char* re : {"0.9999991", "1", "1.0000009"}) {
    CAPTURE(re);
    CHECK(judgement(point_scene(view + re), second) == Judgement::right);
    CHECK(judgement(point_scene(view + re), third) == Judgement::right);
    CHECK(judgement(point_scene(view + re), (second + third) / 2) == Judgement::wrong);
  }
  CHECK(judgement(point_scene(view + "0.9999989"), second) == Judgement::wrong);
  CHECK(judgement(point_scene(view + "1.0000011"), third) == Judgement::wrong);
  // With a limit of 2 the other side does not escape.
  CHECK(judgement(point_scene(view + "1.0000009 limit=2"), inf) == Judgement::right);
  CHECK(judgement(point_scene(view + "1.0000011 limit=2"), inf) == Judgement::wrong);
}

TEST_CASE("Where a cycle is proved only infinity is right") {
  for (const char* centre : {"re=0 im=0", "re=-1 im=0", "re=-0.12256116687665362 im=0.74486176661974424"}) {
    CAPTURE(centre);
    const Scene scene = point_scene(std::string("zoom=40 limit=1e15 ") + centre);
    CHECK(judgement(scene, inf) == Judgement::right);
    CHECK(judgement(scene, 17) == Judgement::wrong);
    CHECK(judgement(scene, 1e15 - 2.5) == Judgement::wrong);
  }
  // The disc of period 2 has radius 1/4: 2.5 pixels, and the bound is at most four times too low.
  CHECK_THAT(Prober(point_scene("re=-1 im=0 zoom=40 limit=99")).probe({0, 0}, {}).centre.distance,
             WithinAbs(1.55, 0.95));
  // Here the same disc is a small part of the tolerance.
  CHECK(judgement(point_scene("re=-1 im=0 zoom=1e-4 limit=99"), 17) == Judgement::chaotic);
}

TEST_CASE("The Manhattan norm decides the count, and the modulus its smooth part") {
  // The orbit of i is i, -1 + i, -i, and touches the radius. Just above i it passes at the second step.
  const Scene scene = point_scene("re=0 im=1.001 zoom=4000 limit=999 escape_radius=2 escape_norm=manhattan");
  CHECK(judgement(scene, 3 - std::log2(std::log2(std::hypot(1.001 * 1.001, 1.001)))) == Judgement::right);
  CHECK(judgement(scene, inf) == Judgement::wrong);
}

TEST_CASE("A chaotic probe takes any number, but only a number") {
  const Scene scene = point_scene("re=0 im=1 zoom=1e30 limit=1e15");
  CHECK(judgement(scene, 5) == Judgement::chaotic);
  CHECK(judgement(scene, inf) == Judgement::chaotic);
  CHECK(judgement(scene, std::nan("")) == Judgement::wrong);
  CHECK(judgement(scene, -inf) == Judgement::wrong);
  CHECK(verify(scene, std::vector{5.0}, 1).too_few());
}

TEST_CASE("A pixel that does not escape stands at the limit") {
  const double fifth = 6 - std::log2(std::log2(677.0));
  CHECK(judgement(point_scene("re=1 im=0 zoom=400 limit=5"), inf) == Judgement::right);
  CHECK(judgement(point_scene("re=1 im=0 zoom=400 limit=7"), inf) == Judgement::wrong);
  CHECK(judgement(point_scene("re=1 im=0 zoom=400 limit=3"), fifth) == Judgement::wrong);
}

TEST_CASE("A probe takes more bits when its own are too few") {
  const Scene scene = scene_of("re=0 im=1 zoom=1e60 width=5 height=4 limit=999");
  const Witness ample = Prober(scene, 400).probe({1, 0}, {}).centre;
  REQUIRE(ample.fate == Fate::escapes);
  CHECK_THAT(Prober(scene, -40).probe({1, 0}, {}).centre.smooth, WithinAbs(ample.smooth, 1e-9));
}

TEST_CASE("The probes include the corners and what looks like a fault") {
  std::vector<double> counts(300 * 200);
  for (std::size_t i = 0; i < counts.size(); ++i) counts[i] = static_cast<double>(i);
  counts[50 * 300 + 40] = inf;
  counts[60 * 300 + 70] = 1e9;
  counts[70 * 300 + 80] = std::nan("");
  counts[90 * 300 + 10] = counts[90 * 300 + 11];

  const std::vector<Pixel> pixels = choose_pixels(counts, 300, 200, 50);
  CHECK(pixels.size() == 50);
  for (const Pixel pixel :
       {Pixel{0, 0}, {299, 0}, {0, 199}, {299, 199}, {40, 50}, {41, 50}, {70, 60}, {80, 70}, {10, 90}, {9, 90}}) {
    CAPTURE(pixel.x, pixel.y);
    CHECK(std::count(pixels.begin(), pixels.end(), pixel) == 1);
  }
  CHECK(pixels == choose_pixels(counts, 300, 200, 50));
  CHECK(choose_pixels(counts, 300, 200, 2).size() == 2);
  CHECK(choose_pixels(counts, 300, 200, all_probes).size() == counts.size());
}

TEST_CASE("Finding the truth can be stopped, and heeds the memory") {
  const Scene scene = scene_of("width=8 height=8 limit=99");
  const std::vector<double> counts(64, 1.0);
  const std::stop_source source;
  Job job;
  job.memory = 100;
  CHECK_THROWS_AS(find_truth(scene, counts, all_probes, job), JobError);
  job = {};
  job.stop = source.get_token();
  source.request_stop();
  CHECK_THROWS_AS(find_truth(scene, counts, all_probes, job), Cancelled);
}

}  // namespace
}  // namespace hadal::detail::test
