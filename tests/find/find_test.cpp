#include "engine/find/find.hpp"

#include <algorithm>
#include <complex>
#include <numbers>
#include <random>

#include "tests/catch.hpp"
#include "tests/files.hpp"
#include "tests/iteration/nucleus.hpp"
#include "tests/iteration/scenes.hpp"

namespace hadal::detail::test {
namespace {

using Point = std::complex<double>;
using Catch::Matchers::WithinAbs;
using Catch::Matchers::WithinRel;

const FindOptions island{.target = FindTarget::island};
const FindOptions misiurewicz{.target = FindTarget::misiurewicz};

Scene view(std::string_view re, std::string_view im, std::string_view zoom) {
  return scene_at(re, im, zoom, {}, 160, 90);
}

Scene view(Point centre, double zoom) {
  const auto decimal = [](double value) { return Decimal(std::llround(value * 1e9), -9); };
  Scene scene = view("0", "0", "1");
  scene.view = {decimal(centre.real()), decimal(centre.imag()), decimal(zoom)};
  return scene;
}

double to_double(const Decimal& value) { return BigFloat(value, 53).to_double(); }
Point point_of(const FindResult& found) { return {to_double(found.re), to_double(found.im)}; }
double log10_of(const BigFloat& value) { return log2_abs(to_floatexp(value)) * std::numbers::ln2 / std::numbers::ln10; }
double log10_of(const Decimal& value) { return log10_of(BigFloat(value, 64)); }

bool shows(const Scene& scene, Point c) {
  const Point offset = (c - Point(to_double(scene.view.re), to_double(scene.view.im))) *
                       std::polar(to_double(scene.view.zoom) / 2, -scene.view.rotation * std::numbers::pi / 180);
  return std::abs(offset.imag()) <= 1 && std::abs(offset.real()) <= 1.0 * scene.image.width / scene.image.height;
}

struct Known {
  int period;
  Point c;
};

// How many nuclei have each period, and how many of those are of discs: the sum of phi(p / d) count(d) over d | p.
constexpr int longest = 9;
constexpr std::array<int, longest + 1> nucleus_counts{0, 1, 1, 3, 6, 15, 27, 63, 120, 252};
constexpr std::array<int, longest + 1> disc_counts{0, 0, 1, 2, 3, 4, 7, 6, 12, 12};

// Newton's method in doubles, from a ring about the set.
Point root_from(Point c, int period) {
  for (Point step = 1; std::abs(step) > 1e-14; c -= step) {
    Complex z{0, 0};
    Complex slope{0, 0};
    for (int i = 0; i < period; ++i) {
      slope = z * slope * 2 + Complex{1, 0};
      z = z * z + Complex{c.real(), c.imag()};
    }
    step = Point(z.re, z.im) / Point(slope.re, slope.im);
  }
  return c;
}

// By rising period.
const std::vector<Known>& all_nuclei() {
  static const std::vector<Known> all = [] {
    std::vector<Known> found;
    for (int period = 1; period <= longest; ++period) {
      const int starts = 4 << period;
      for (int i = 0; i < starts; ++i) {
        const Point c = root_from(std::polar(1.6, 2 * std::numbers::pi * (i + 0.3) / starts) - 0.5, period);
        const auto is_it = [&](const Known& known) { return std::norm(known.c - c) < 1e-20; };
        if (std::none_of(found.begin(), found.end(), is_it)) found.push_back({period, c});
      }
    }
    return found;
  }();
  return all;
}

TEST_CASE("find gives the nuclei that are known in closed form") {
  const FindResult three = find_in_view(view("-1.75", "0", "30"), {}, {});
  CHECK(three.period == 3);
  CHECK(three.re.text().starts_with("-1.754877666246692760049508896358528691894606617772793143989283970646"));
  CHECK(three.im == Decimal(0));

  const FindResult one = find_in_view(Scene{}, {}, {});
  CHECK((one.period == 1 && one.re == Decimal(0) && one.scale == Decimal(1) && !one.disc));
  const FindResult two = find_in_view(view("-1.1", "0.1", "10"), {}, {});
  CHECK((two.period == 2 && two.re == Decimal(-1) && two.disc));
  CHECK(find_in_view(view("-0.75", "0", "1e-6"), island, {}).re == three.re);
  // The real axis is the view's lower edge.
  CHECK(find_in_view(view("-1.75", "0.05", "40"), {}, {}).re == three.re);
}

TEST_CASE("The last real nuclei have their asymptotic place and size") {
  const std::int64_t period = GENERATE(20, 200, 1700);
  const double log10_power = static_cast<double>(period) * std::log10(4);
  constexpr double pi_squared = std::numbers::pi * std::numbers::pi;
  // The view reaches half as far again from the tip.
  Scene scene = scene_at("-2", "0", "1", {}, 100, 100);
  scene.view.zoom = view_at({{0.0, 8}, {0.0, 8}}, log10_power + std::log10(2 / (2.25 * pi_squared))).zoom;
  const FindResult found = find_in_view(scene, {}, {});
  CHECK(found.period == period);
  CHECK_THAT(log10_of(found.re + Decimal(2)), WithinAbs(std::log10(1.5 * pi_squared) - log10_power, 1e-5));
  CHECK_THAT(log10_of(found.scale), WithinAbs(std::log10(6 * pi_squared) - 2 * log10_power, 1e-5));
}

TEST_CASE("A deep nucleus agrees with Newton's method in plain MPFR") {
  Job job;
  job.instructions = GENERATE(InstructionSet::baseline, best_instruction_set());
  const Nucleus expected = nucleus_near_i(400);
  Scene scene;
  scene.view = view_at(expected.c, 402);
  scene.view.re = scene.view.re + Decimal(1, -402);
  const FindResult found = find_in_view(scene, {}, job);
  CHECK(found.period == expected.period);
  CHECK_THAT(log10_of(found.scale), WithinAbs(expected.log10_size, 1e-5));
  CHECK(log10_of(BigFloat(found.re, 4000) - expected.c.re) < expected.log10_size - 19);
  CHECK(log10_of(BigFloat(found.im, 4000) - expected.c.im) < expected.log10_size - 19);
}

TEST_CASE("find agrees with a list of all nuclei") {
  std::array<int, longest + 1> nuclei{};
  std::array<int, longest + 1> discs{};
  std::vector<Known> islands;
  for (const Known& known : all_nuclei()) {
    const FindResult found = find_in_view(view(known.c + 1e-7, 1e6), {}, {});
    REQUIRE(found.period == known.period);
    ++nuclei.at(static_cast<std::size_t>(known.period));
    discs.at(static_cast<std::size_t>(known.period)) += found.disc ? 1 : 0;
    if (!found.disc && known.period > 1) islands.push_back(known);
  }
  REQUIRE(nuclei == nucleus_counts);
  REQUIRE(discs == disc_counts);

  std::mt19937_64 random(1);
  const auto unit = [&] { return static_cast<double>(random() >> 11) * 0x1p-53; };
  for (int trial = 0; trial < 600; ++trial) {
    const double zoom = std::pow(10, 3.5 * unit());
    const Point near = all_nuclei()[random() % all_nuclei().size()].c;
    const double distance = 4 * unit() / zoom;
    Scene scene = view(near + std::polar(distance, 7 * unit()), zoom);
    scene.view.rotation = 360 * unit();
    scene.view.flip = trial % 3 == 0;
    scene.image = {static_cast<int>(20 + 400 * unit()), 100};
    scene.iteration.limit = longest;
    const std::vector<Known>& list = trial % 2 == 0 ? all_nuclei() : islands;
    const FindOptions options = trial % 2 == 0 ? FindOptions{} : island;
    CAPTURE(trial);

    const Point centre(to_double(scene.view.re), to_double(scene.view.im));
    const auto rank = [&](const Known& k) { return std::tuple(!shows(scene, k.c), k.period, std::norm(k.c - centre)); };
    const Known best = *std::min_element(list.begin(), list.end(), [&](auto& a, auto& b) { return rank(a) < rank(b); });
    if (shows(scene, best.c)) {
      CHECK(std::abs(point_of(find_in_view(scene, options, {})) - best.c) < 1e-12);
    } else {
      CHECK_THROWS_AS(find_in_view(scene, options, {}), NothingToFind);
    }
  }
}

TEST_CASE("Beside a deep minibrot, the lowest period is the least of those in the view's quarters") {
  // Thousands of nuclei share each period there, on rings about the minibrot.
  const Nucleus deep = nucleus_near_i(100);
  const auto depth = static_cast<std::int64_t>(std::ceil(-deep.log10_size));
  Scene whole = inside_minibrot(deep, {3, 3}, 0, {});
  whole.view.zoom = Decimal(1, depth);
  std::vector<std::int64_t> periods;
  for (const auto& [right, up] : {std::pair{1, 1}, {1, -1}, {-1, 1}, {-1, -1}}) {
    Scene quarter = whole;
    quarter.view = {whole.view.re + Decimal(right, -depth), whole.view.im + Decimal(up, -depth), Decimal(2, depth)};
    periods.push_back(find_in_view(quarter, {}, {}).period);
  }
  const auto [least, greatest] = std::minmax_element(periods.begin(), periods.end());
  CHECK(find_in_view(whole, {}, {}).period == *least);
  CHECK(*least < *greatest);
}

TEST_CASE("find says why there is nothing to find") {
  const auto reason = [](const Scene& scene, const FindOptions& options = {}) -> std::string {
    try {
      return "found " + find_in_view(scene, options, {}).re.text();
    } catch (const NothingToFind& nothing) {
      return nothing.what();
    }
  };
  const Nucleus deep = nucleus_near_i(200);
  const std::vector<std::pair<std::string, std::string>> cases{
      {reason(view("1", "1", "40")), "outside the set"},
      {reason(view("1e9", "0", "1e-6")), "outside the set"},
      {reason(view("0.26", "0", "1e500")), "outside the set"},
      {reason(view("-0.3", "0", "40")), "inside the set"},
      {reason(view("-0.12", "0.75", "200"), island), "inside the set"},
      {reason(view("-0.12", "0.7", "1e500")), "inside the set"},
      {reason(view("0.25001016", "0.0000002", "3e7")), "inside the set"},
      {reason(view("-1", "0", "40"), island), "inside the set"},
      {reason(inside_minibrot(deep, {-0.3, 0.1}, 1.5, {})), "inside the set"},
      {reason(scene_at("0.25", "0", "1e30", 5000, 16, 9)), "period up to 5000"},
      {reason(view("-0.3", "0", "40"), misiurewicz), "inside the set"},
      {reason(view("1", "1", "40"), misiurewicz), "outside the set"},
  };
  for (const auto& [message, cause] : cases) CHECK_THAT(message, Catch::Matchers::Matches(".*" + cause + ".*"));
}

TEST_CASE("find gives the Misiurewicz points that are known in closed form") {
  const FindResult i = find_in_view(view("3e-501", "1", "1e500"), misiurewicz, {});
  CHECK((i.preperiod == 2 && i.period == 2 && i.re == Decimal(0) && i.im == Decimal(1) && i.angle == 45));
  CHECK_THAT(to_double(i.scale), WithinRel(4 * std::numbers::sqrt2, 1e-5));
  const FindResult tip = find_in_view(view("-2.001", "0.001", "300"), misiurewicz, {});
  CHECK((tip.preperiod == 2 && tip.period == 1 && tip.re == Decimal(-2) && tip.scale == Decimal(4)));

  // The real root of c^3 + 2 c^2 + 2 c + 2.
  const FindResult merge = find_in_view(view("-1.5437", "0", "1e4"), {FindTarget::misiurewicz, 1, Decimal(1, 300)}, {});
  CHECK((merge.preperiod == 3 && merge.period == 1 && merge.scene.view.zoom == Decimal(1, 300)));
  const Decimal c = merge.scene.view.re;
  CHECK(log10_of(((c + Decimal(2)) * c + Decimal(2)) * c + Decimal(2)) < -308);
}

TEST_CASE("A view of the set's edge has a Misiurewicz point, of just the preperiod and period that are given") {
  const Scene scene = GENERATE(view("-0.75", "0", "1"), view("-1.76", "0", "60"), view("-0.7756", "0.1365", "3000"),
                               view("0.36", "0.1", "50"), view("-0.16", "1.035", "100"));
  const FindResult found = find_in_view(scene, misiurewicz, {});
  CHECK(shows(scene, point_of(found)));
  std::vector<Point> orbit{0};
  while (std::ssize(orbit) <= found.preperiod + found.period) {
    orbit.push_back(orbit.back() * orbit.back() + point_of(found));
  }
  for (std::size_t later = 1; later < orbit.size(); ++later) {
    for (std::size_t earlier = 0; earlier < later; ++earlier) {
      const bool expected = later + 1 == orbit.size() && earlier == static_cast<std::size_t>(found.preperiod);
      if ((std::abs(orbit[later] - orbit[earlier]) < 1e-8) != expected) FAIL(earlier << " and " << later);
    }
  }
}

TEST_CASE("The scene shows a minibrot upright and whole, as the set itself is shown") {
  const int height = GENERATE(54, 200);
  Scene start = scene_at("0", "1", "1e40", 300, 96, height);
  start.view.flip = true;
  const FindResult found = find_in_view(start, {}, {});
  CHECK(found.scene.view.re.text().size() < 100);
  Scene whole = scene_at("0", "0", "1", 1000, 96, height);
  whole.view.zoom = found.scene.view.zoom * found.scale;
  const Field copy = field_of(found.scene);
  const Field original = field_of(whole);
  int inside = 0;
  int different = 0;
  for (std::size_t i = 0; i < copy.smooth.size(); ++i) {
    inside += std::isinf(original.smooth[i]) ? 1 : 0;
    different += std::isinf(original.smooth[i]) != std::isinf(copy.smooth[i]) ? 1 : 0;
  }
  CHECK(inside > 400);
  CHECK(different < inside / 100);
  CHECK(shows(whole, {-2, 0}));
  CHECK(shows(whole, {-0.2, 1.13}));

  const FindResult half = find_in_view(start, {.stop_at = 0.5}, {});
  CHECK_THAT(log10_of(half.scene.view.zoom), WithinAbs((40 + log10_of(found.scene.view.zoom)) / 2, 0.01));
  CHECK(find_in_view(half.scene, {}, {}).re == found.re);
}

TEST_CASE("An interrupted search resumes from its last Newton step, unless the entry is damaged") {
  const Folder folder;
  const Scene scene = view("0", "1", "1e1000");
  const FindResult expected = find_in_view(scene, {}, {});
  Job job{.stop = {}, .progress = {}, .cache = {.folder = folder.path(), .seconds = 0}};

  Job doomed = job;
  std::stop_source stop;
  doomed.stop = stop.get_token();
  doomed.progress = [&](Phase /*phase*/, double share) { share > 0.3 && stop.request_stop(); };
  CHECK_THROWS_AS(find_in_view(scene, {}, doomed), Cancelled);
  REQUIRE(folder.names().size() == 1);
  std::string entry = folder.read(folder.names()[0]);

  const FindResult resumed = find_in_view(scene, {}, job);
  CHECK(resumed.resumed_steps > 1);
  CHECK((resumed.re == expected.re && resumed.im == expected.im));

  entry[entry.size() / 2] ^= 1;
  folder.write(folder.names()[0], entry);
  const FindResult afresh = find_in_view(scene, {}, job);
  CHECK((afresh.resumed_steps == 0 && afresh.re == expected.re));
}

}  // namespace
}  // namespace hadal::detail::test
