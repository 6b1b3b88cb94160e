#include <hadal/hadal.hpp>
#include <iostream>

int main() try {
  const hadal::Scene scene = hadal::Scene().with("view.re", "0").with("view.im", "1").with("view.zoom", "1e500");
  const auto show = [](std::string_view stage, double share) { std::cerr << stage << ' ' << share << '\r'; };
  const hadal::Picture picture = hadal::render(scene.with("image.height", "400"), {.progress = show});
  std::cout << "The corner escapes at " << picture.counts()[0] << ", " << picture.distances()[0] << " pixels out.\n";
  picture.recolored(scene.with("color.palette", "ember")).save("dive.png");
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
