#include <cmath>
#include <complex>
#include <numbers>

#include "engine/orbit_listing/listing.hpp"
#include "engine/verify/truth_file.hpp"
#include "tests/catch.hpp"
#include "tests/files.hpp"
#include "tests/verify/scenes.hpp"

namespace hadal::detail::test {
namespace {

using Catch::Matchers::WithinAbs;
using Catch::Matchers::WithinRel;
using LongPoint = std::complex<long double>;

LongPoint point_from(const Decimal& re, const Decimal& im) { return {std::stold(re.text()), std::stold(im.text())}; }
LongPoint turn_by(double degrees) { return std::polar(1.0L, degrees * std::numbers::pi_v<long double> / 180); }

LongPoint after_word(LongPoint z, const Word& word) {
  if (word.kind == WordKind::abs_re) return {std::abs(z.real()), z.imag()};
  if (word.kind == WordKind::abs_im) return {z.real(), std::abs(z.imag())};
  if (word.kind == WordKind::neg_re) return {-z.real(), z.imag()};
  if (word.kind == WordKind::neg_im) return {z.real(), -z.imag()};
  LongPoint power = z;
  for (int i = 1; i < word.power; ++i) power *= z;
  return power;
}

// The smooth count of a shallow scene, straight from the definitions, at an offset in pixels from its centre.
double defined_count(const Scene& scene, LongPoint offset) {
  const View& view = scene.view;
  offset /= turn_by(view.stretch_angle);
  offset = LongPoint(offset.real() * view.stretch, offset.imag() / view.stretch) * turn_by(view.stretch_angle);
  const LongPoint place = point_from(view.re, view.im) +
                          offset * turn_by(view.rotation) * (4 / std::stold(view.zoom.text()) / scene.image.height);
  const auto& [steps, julia] = scene.iteration.formula.written();
  const LongPoint c = julia ? point_from(julia->re, julia->im) : place;
  LongPoint z = julia ? place : 0;
  double mean = 0;
  for (const Step& step : steps) mean += std::log(step.degree) / static_cast<double>(steps.size());
  double sum = 0;
  for (std::size_t n = 0; static_cast<std::int64_t>(n) < scene.iteration.limit; ++n) {
    const Step& step = steps[n % steps.size()];
    for (const Word& word : step.words) z = after_word(z, word);
    z += c;
    sum += std::log(step.degree);
    const auto [radius, norm] = scene.iteration.escape;
    if ((norm == EscapeNorm::manhattan ? std::abs(z.real()) + std::abs(z.imag()) : std::abs(z)) > radius) {
      return 1 + (sum - std::log(static_cast<double>(std::log2(std::abs(z))))) / mean;
    }
  }
  return inf;
}

std::vector<double> defined_counts(const Scene& scene, LongPoint shift = 0) {
  const int width = scene.image.width;
  const int height = scene.image.height;
  std::vector<double> counts;
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const LongPoint offset(x + 0.5 - width / 2.0, (height / 2.0 - y - 0.5) * (scene.view.flip ? -1 : 1));
      counts.push_back(defined_count(scene, offset + shift));
    }
  }
  return counts;
}

Verdict verdict_with_witnesses(const Scene& scene, const std::vector<double>& counts, std::vector<Probe> truth) {
  add_missing_witnesses(scene, counts, truth, {});
  return judge(scene, counts, truth);
}

Witness centre_of(const std::string& words) {
  return Prober(scene_of("width=1 height=1 " + words)).probe({0, 0}, {}).centre;
}

TEST_CASE("For any formula and stretch, counts from within the tolerance pass, and counts from beyond it do not") {
  const std::string kind = GENERATE(
      "name=burning-ship", "name=burning-ship escape_radius=2", "name=tricorn", "name=celtic power=3",
      "name=buffalo escape_radius=3 escape_norm=manhattan", "power=7", "power=64 escape_radius=1e30 re=-0.8 zoom=9",
      "steps=^2,neg_re/^3/abs_im,^2/abs_re/^2", "julia_re=-0.8 julia_im=0.156",
      "name=burning-ship julia_re=-0.9 julia_im=0.3", "steps=^3,abs_im/^2 julia_re=0.3 julia_im=0.6 escape_radius=2",
      "stretch=3 stretch_angle=50", "name=burning-ship stretch=0.2 stretch_angle=-10");
  CAPTURE(kind);
  const Scene scene =
      scene_of("re=-0.3 im=-0.4 zoom=2 rotation=25 flip=true width=32 height=24 limit=40 tolerance=0.01 " + kind);
  const std::vector<double> exact = defined_counts(scene);
  const std::vector<Probe> truth = find_truth(scene, exact, all_probes, {});
  const Verdict verdict = judge(scene, exact, truth);
  CHECK(verdict.right > 500);  // Of 768. Much of a folded set is chaotic.
  CHECK(verdict.worst.displacement == 0);
  for (int turn = 0; turn < 4; ++turn) {
    CHECK(verdict_with_witnesses(scene, defined_counts(scene, 0.006L * turn_by(turn * 100)), truth).wrong == 0);
  }
  CHECK(verdict_with_witnesses(scene, defined_counts(scene, 0.03L * turn_by(40)), truth).wrong > 20);
}

TEST_CASE("A picture of another formula or stretch fails") {
  const auto [right, other] = GENERATE(table<std::string, std::string>({
      {"name=burning-ship", "name=buffalo"},
      {"steps=^2,abs_im/^2", "steps=abs_im/^2,^2"},
      {"steps=neg_im/^3", "steps=neg_re/^3"},
      {"julia_re=-0.8 julia_im=0.156", "julia_re=-0.8 julia_im=0.157"},
      {"stretch=2 stretch_angle=30", "stretch=2 stretch_angle=31"},
  }));
  CAPTURE(right);
  const std::string view = "re=-0.3 im=-0.4 zoom=2 width=16 height=12 limit=40 ";
  CHECK(verify(scene_of(view + right), defined_counts(scene_of(view + other)), all_probes).wrong > 20);
}

TEST_CASE("A probe's distance is that of the smooth count's slope across the picture") {
  const std::string formula =
      GENERATE("name=burning-ship", "steps=^2,neg_re/^3/abs_im", "name=celtic julia_re=0.3 julia_im=0.7", "power=2");
  CAPTURE(formula);
  const std::string words = "re=-0.7 im=0.6 zoom=4e4 rotation=70 stretch=30 stretch_angle=20 limit=99 " + formula;
  const Scene scene = scene_of("width=1 height=1 escape_radius=1e10 " + words);
  const auto slope = [&](LongPoint way) { return (defined_count(scene, way) - defined_count(scene, -way)) / 2e-3; };
  const double mean = formula.starts_with("steps") ? std::log(6.0) / 2 : std::log(2.0);
  CHECK_THAT(centre_of("escape_radius=1e10 " + words).distance * mean,
             WithinRel(1 / std::hypot(slope({1e-3L, 0}), slope({0, 1e-3L})), 1e-4));
}

TEST_CASE("A value from beyond a fold is right only if the fold is within the tolerance") {
  // The second step folds at Re c = 0, a hundredth of a pixel from the centre. The count is steeper on the far side.
  const Scene scene =
      scene_of("name=burning-ship re=1e-4 im=0.5 zoom=4e3 stretch=10 width=1 height=1 limit=99 tolerance=1");
  const std::vector<Probe> truth = find_truth(scene, std::vector{0.0}, 1, {});
  const std::vector within{defined_count(scene, -0.9L)};
  CHECK(judge(scene, within, truth).wrong == 1);
  CHECK(verdict_with_witnesses(scene, within, truth).right == 1);
  CHECK(verdict_with_witnesses(scene, {defined_count(scene, -1.5L)}, truth).wrong == 1);
}

TEST_CASE("Only the point's own orbit proves it interior") {
  // The ship has an attracting fixed point here, but zero is not in its basin.
  CHECK(centre_of("name=burning-ship re=0.22 im=0.46 zoom=1e6 limit=1e15").fate == Fate::escapes);
  for (const std::string words : {"name=burning-ship re=-0.2 im=-0.3", "name=tricorn re=-1 im=0.01", "power=64 re=0.5",
                                  "steps=^2,^3,abs_re/^2 re=0.1 im=0.1", "julia_re=-1 julia_im=0 re=0.1 im=0.1",
                                  "julia_re=0 julia_im=0 power=64 re=0.5 im=0.1"}) {
    CAPTURE(words);
    const Scene scene = scene_of("width=1 height=1 im=0 zoom=40 limit=1e15 " + words);
    CHECK(Prober(scene).probe({0, 0}, {}).centre.fate == Fate::attracted);
    CHECK(verify(scene, std::vector{inf}, 1).right == 1);
    CHECK(verify(scene, std::vector{17.0}, 1).wrong == 1);
  }
}

TEST_CASE("A probe takes as many bits as a Julia set needs near zero") {
  // The orbit of i under z^2 + i never escapes, so the tiny z(0)^N in z(1) = i + z(0)^N decides the count. A
  // first step of degree 64 from 1e-5 gives the orbit that one of degree 2 gives from 1e-160.
  const auto count_of = [](const std::string& first, const std::string& re, const std::string& zoom) {
    std::string steps = first;
    for (int i = 1; i < 1000; ++i) steps += ",^2";
    const Scene scene = scene_of("julia_re=0 julia_im=1 im=0 width=1 height=1 limit=999 steps=" + steps + re + zoom);
    const Witness witness = Prober(scene).probe({0, 0}, {}).centre;
    REQUIRE(witness.fate == Fate::escapes);
    return (witness.smooth - 1) * (999 + std::log2(std::stod(first.substr(1)))) / 1000;
  };
  // The degree of the first step adds log2(64) - log2(2) to the sum.
  CHECK_THAT(count_of("^64", " re=1e-5", " zoom=1e7") - count_of("^2", " re=1e-160", " zoom=1e162"),
             WithinAbs(5, 1e-9));
}

TEST_CASE("A truth file belongs to its formula and stretch") {
  const Folder folder;
  const std::string view = "re=0 im=0 zoom=1 width=4 height=3 limit=20 ";
  const std::string own = "steps=^2,abs_re/abs_im/^3 julia_re=0.3 julia_im=0.5 stretch=2 stretch_angle=10";
  const std::vector<Probe> probes = find_truth(scene_of(view + own), std::vector(12, 0.0), all_probes, {});
  const auto save = [&](const std::string& words) {
    OutputFile file(folder.path("a.truth"));
    write_truth_file(scene_of(view + words), probes, file);
    file.commit();
  };
  const auto read = [&](const std::string& words) {
    return read_truth_file(folder.path("a.truth"), scene_of(view + words)).probes;
  };
  const auto another_scene = Catch::Matchers::Predicate<std::string>(
      [](const std::string& message) { return message.find("another scene") != std::string::npos; });
  save(own);
  CHECK(folder.read("a.truth").starts_with("hadal truth 2\n"));
  CHECK(read(own) == probes);
  CHECK_THROWS_WITH(read(""), another_scene);
  for (const char* change : {" steps=^2,abs_re/^3", " julia_im=0.6", " julia_re=none julia_im=none", " stretch=3"}) {
    CHECK_THROWS_WITH(read(own + change), another_scene);
  }
  save("");
  CHECK(folder.read("a.truth").starts_with("hadal truth 1\n"));
  for (const char* change : {"name=tricorn", "power=3", "stretch=2"}) CHECK_THROWS_WITH(read(change), another_scene);
}

TEST_CASE("Listed orbits of any formula have the digits of exact arithmetic") {
  const auto list = [](const std::string& words, std::int64_t limit) {
    const Scene scene = scene_of("zoom=1 " + words);
    std::vector<std::string> points;
    const OrbitEnd end =
        list_orbit({scene.view.re, scene.view.im, limit, {}, 20, scene.iteration.formula},
                   [&](const ListedPoint& point) { points.push_back(point.re.text() + ' ' + point.im.text()); }, {});
    return std::pair(points, end.period);
  };
  using Points = std::vector<std::string>;
  // (0.5 + 0.5i)^2 = 0.5i, and (0.5 + 0i)^2 = 0.25.
  CHECK(list("name=burning-ship re=-0.5 im=-0.5", 3).first == Points{"0 0", "-0.5 -0.5", "-0.5 0", "-0.25 -0.5"});
  // (1 + i)^3 = -2 + 2i, and the conjugate of -1.9 + 2i has the square -0.39 + 7.6i.
  CHECK(list("steps=^3,neg_im/^2 julia_re=0.1 julia_im=0 re=1 im=1", 2).first == Points{"1 1", "-1.9 2", "-0.29 7.6"});
  // These land on zero, or near it so fast that no number of bits would keep up.
  CHECK(list("julia_re=-0.01 julia_im=0 re=0.1 im=0", 1).first == Points{"0.1 0", "0 0"});
  CHECK(list("julia_re=-1 julia_im=0 re=0.1 im=0.1", 1000).second == 2);
  CHECK(list("julia_re=0 julia_im=0 re=0.1 im=0.1", 1000).second == 1);
  // A period is made of whole rounds of the shortest list.
  CHECK(list("steps=^2,^3,^2 re=0.1 im=0", 1000).second == 3);
  CHECK(list("steps=^3,^3 re=0.1 im=0", 1000).second == 1);
}

}  // namespace
}  // namespace hadal::detail::test
