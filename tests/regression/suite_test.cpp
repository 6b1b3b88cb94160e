#include <filesystem>
#include <set>

#include "engine/verify/verify.hpp"
#include "tests/catch.hpp"
#include "tests/iteration/checks.hpp"
#include "tests/verify/scenes.hpp"

namespace hadal::detail::test {
namespace {

std::set<std::string> scene_names() {
  std::set<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(test_path("regression/scenes"))) {
    names.insert(entry.path().stem());
  }
  return names;
}

TEST_CASE("Every regression scene agrees with its truth file") {
  const std::set<std::string> names = scene_names();
  REQUIRE_FALSE(names.empty());
  for (const std::string& name : names) {
    DYNAMIC_SECTION(name) {
      const Scene scene = regression_scene(name);
      const std::vector<Probe> truth = regression_truth(name);
      check_verdict(judge(scene, render_counts(scene), truth));
      if (choose_viewport(scene).arithmetic != Arithmetic::perturbation) {
        INFO("with perturbation forced");
        check_verdict(judge(scene, render_counts(scene, Arithmetic::perturbation), truth));
      }
    }
  }
}

// Each picture is rearranged by hand and judged as the plain one, so the oracle's own geometry plays no part.
TEST_CASE("Mirroring, flipping and quarter turns only rearrange the pixels") {
  constexpr int side = 24;
  constexpr int last = side - 1;
  const std::string zoom = GENERATE("3", "1e7", "1e25", "1e330");
  CAPTURE(zoom);
  const std::string view = "re=0 width=24 height=24 limit=2000 zoom=" + zoom;
  const Scene plain = scene_of(view + " im=1");
  const std::vector<Probe> truth = find_truth(plain, render_counts(plain), 100, {});

  const auto check = [&](const std::string& words, Pixel (*source)(int, int)) {
    CAPTURE(words);
    const std::vector<double> counts = render_counts(scene_of(view + " " + words));
    std::vector<double> rearranged;
    for (int y = 0; y < side; ++y) {
      for (int x = 0; x < side; ++x) rearranged.push_back(counts[index_of(source(x, y), plain)]);
    }
    check_verdict(judge(plain, rearranged, truth));
  };
  check("im=-1", [](int x, int y) { return Pixel{x, last - y}; });
  check("im=1 flip=true", [](int x, int y) { return Pixel{x, last - y}; });
  check("im=1 rotation=180", [](int x, int y) { return Pixel{last - x, last - y}; });
  check("im=1 rotation=90", [](int x, int y) { return Pixel{last - y, x}; });
  check("im=1 rotation=-90", [](int x, int y) { return Pixel{y, last - x}; });
  check("im=1 rotation=90 flip=true", [](int x, int y) { return Pixel{last - y, last - x}; });
}

TEST_CASE("A view on the real axis is its own mirror image") {
  const std::string name = GENERATE("whole-set", "left-of-needle-deep", "minibrot-on-axis", "minibrot-on-axis-deep");
  CAPTURE(name);
  const Scene scene = regression_scene(name);
  const std::vector<double> counts = render_counts(scene);
  std::vector<double> mirrored;
  for (int y = scene.image.height - 1; y >= 0; --y) {
    for (int x = 0; x < scene.image.width; ++x) mirrored.push_back(counts[index_of({x, y}, scene)]);
  }
  check_verdict(judge(scene, mirrored, regression_truth(name)));
}

}  // namespace
}  // namespace hadal::detail::test
