#include <mpfr.h>
#include <tbb/task_group.h>

#include <cfenv>
#include <clocale>
#include <cstdlib>

#include "hadal/hadal.hpp"
#include "tests/catch.hpp"
#include "tests/cli/program.hpp"

// What the calling program has set for itself changes no result, and is left as it was.

namespace {

std::vector<std::uint8_t> colors_at(const std::string& view) {
  const hadal::Scene scene = hadal::Scene::parse("[image]\nwidth = 200\nheight = 130\n[view]\nrotation = 0.1\n" + view);
  return hadal::render(scene).recolored(scene.with("color.palette", "ember")).rgb();
}

TEST_CASE("The caller's floating-point mode and MPFR range do not reach the library") {
  const std::string view = GENERATE("", "re = 0\nim = 1\nzoom = 1e400");
  const auto usual = colors_at(view);
  std::fesetround(FE_UPWARD);
  feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
  mpfr_set_emin(-1073);
  mpfr_set_emax(1024);
  const auto unusual = colors_at(view);
  const bool kept = std::fegetround() == FE_UPWARD && mpfr_get_emin() == -1073 && mpfr_get_emax() == 1024;
  std::fesetenv(FE_DFL_ENV);
  mpfr_set_emin(MPFR_EMIN_DEFAULT);
  mpfr_set_emax(MPFR_EMAX_DEFAULT);
  CHECK(kept);
  CHECK((unusual == usual));
}

TEST_CASE("The caller's decimal comma does not reach the library") {
  const hadal::detail::test::Folder locales;
  REQUIRE(run_script(locales, "localedef -i de_DE -f ISO-8859-1 ./comma").status == 0);
  setenv("LOCPATH", locales.path().c_str(), 1);
  const bool is_german = std::setlocale(LC_NUMERIC, "comma") != nullptr;
  unsetenv("LOCPATH");
  // In hexadecimal, -1.2 is -1.125.
  const auto scene = hadal::Scene::parse("Formula: Mandelbrot\nSize: 0.4\nRe: -1.2\nIm: 0\nIterations: 100\n");
  std::setlocale(LC_NUMERIC, "C");
  CHECK(is_german);
  CHECK(scene.get("view.re") == "-1.125");
  CHECK(scene.get("view.zoom") == "8");
}

TEST_CASE("Cancelling the caller's own oneTBB tasks does not cut a render short") {
  std::vector<std::uint8_t> colors;
  tbb::task_group group;
  group.run_and_wait([&] {
    group.cancel();
    colors = colors_at("");
  });
  CHECK((colors == colors_at("")));
}

}  // namespace
