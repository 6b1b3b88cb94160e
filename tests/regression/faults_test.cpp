// A suite that cannot fail shows nothing. Each of these renders is spoilt on purpose.

#include "engine/verify/verify.hpp"
#include "tests/catch.hpp"
#include "tests/verify/scenes.hpp"

namespace hadal::detail::test {
namespace {

TEST_CASE("A render in forced float is caught") {
  // Floats still tell these pixels apart, so the picture looks right.
  const Scene scene = scene_of("re=-0.5621 im=0.6428 zoom=1e5 width=96 height=54 limit=3000");
  CHECK(verify(scene, render_counts(scene), 200).wrong == 0);
  CHECK(verify(scene, render_counts(scene, Arithmetic::float32), 200).wrong > 20);
}

TEST_CASE("A render shifted by a hundredth of a pixel is caught") {
  const std::string name = GENERATE("whole-set", "minibrot-off-axis", "zoom-1e309");
  CAPTURE(name);
  const Scene scene = regression_scene(name);
  const Verdict verdict = verify(scene, render_counts(scene, {}, {0.006, 0.008}), 200);
  CHECK(verdict.wrong > 10);
  CHECK(verdict.worst.displacement > 0.008);
}

TEST_CASE("A render with a loosened skip tolerance is caught") {
  // A skip's error is a share of the distance from the centre, so it takes a long strip to show.
  Scene scene = regression_scene("nested-approach");
  scene.image = {1000000, 1};
  Scene loose = scene;
  loose.iteration.tolerance = 1;
  REQUIRE(choose_viewport(loose).arithmetic == Arithmetic::perturbation);
  const std::vector<double> counts = render_counts(scene);
  const std::vector<Probe> truth = find_truth(scene, counts, 200, {});
  CHECK(judge(scene, counts, truth).wrong == 0);
  CHECK(judge(scene, render_counts(loose), truth).wrong > 0);
}

}  // namespace
}  // namespace hadal::detail::test
