#include <cstdio>
#include <future>
#include <vector>

#include "hadal/hadal.hpp"

// Pairs of renders at once, for the thread sanitizer. It cannot see the locks within the system's oneTBB, and would
// take each task that moves to another thread for a race. So each render keeps to one thread, unless the number is
// given. Usage: hadal_races FOLDER [THREADS]

namespace {

struct Result {
  std::vector<double> counts;
  std::vector<std::uint8_t> colors;

  bool operator==(const Result&) const = default;
};

Result work_on(const hadal::Scene& scene, int threads, const std::filesystem::path& name) {
  std::stop_source source;
  const auto stop = [&](std::string_view /*stage*/, double /*share*/) { source.request_stop(); };
  try {
    static_cast<void>(hadal::render(scene, {.stop = source.get_token(), .progress = stop, .threads = threads}));
    throw std::logic_error("a render went on after it was cancelled");
  } catch (const hadal::Cancelled&) {
  }
  const hadal::Picture picture = hadal::render(scene, {.threads = threads});
  picture.save(name.string() + ".exr");
  picture.recolored(scene.with("color.source", "distance")).save(name.string() + ".png");
  if (hadal::Scene::load(name.string() + ".exr").text() != scene.text()) throw std::logic_error("a scene changed");
  return {picture.smooth_counts(), picture.rgb()};
}

}  // namespace

int main(int argc, char** argv) try {
  const std::vector<std::string> arguments(argv, argv + argc);
  const std::filesystem::path folder = arguments.at(1);
  const int threads = argc > 2 ? std::stoi(arguments[2]) : 1;
  const hadal::Scene small = hadal::Scene::parse("[image]\nwidth = 100\nheight = 140\nsamples = 2\nadaptive = true");
  const hadal::Scene near_i = small.with("view.re", "0").with("view.im", "1");
  const hadal::Scene minibrot = small.with("view.re", "-1.99999999999999999999").with("view.zoom", "1e20");
  for (const hadal::Scene& scene :
       {near_i.with("view.zoom", "1e1500"), minibrot, small, small.with("view.zoom", "0.01")}) {
    // The same scene takes the same way through the code, so whatever the two share is met by both.
    auto other = std::async(std::launch::async, work_on, scene, threads, folder / "first");
    if (work_on(scene, threads, folder / "second") != other.get()) throw std::logic_error("two renders differ");
  }
  std::puts("Renders at once gave the same pictures.");
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
