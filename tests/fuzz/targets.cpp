// libFuzzer's entry. HADAL_FUZZ_TARGET chooses the readers. Each must take any bytes, or refuse them in one line.
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>

#include "engine/image_files/png_text.hpp"
#include "engine/scene/scene_text.hpp"
#include "engine/scene_formats/exporters.hpp"
#include "engine/scene_formats/importers.hpp"
#include "engine/storage/bytes.hpp"
#include "engine/text/encoding.hpp"
#include "engine/text/text.hpp"
#include "engine/verify/counts_file.hpp"
#include "engine/verify/truth_file.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

void require(bool holds, const char* what) {
  if (holds) return;
  std::fprintf(stderr, "hadal_fuzz: this does not hold: %s\n", what);
  std::abort();
}

void check_message(const std::string& message) {
  require(message == printable(message) && message.size() < 20'000, "a message is one line of UTF-8");
}

template <class Action>
void may_refuse(Action action) {
  try {
    action();
  } catch (const InputError& error) {
    check_message(error.what());
  }
}

Scene scene_of(const SceneFile& file) {
  std::for_each(file.warnings.begin(), file.warnings.end(), check_message);
  return make_scene(file.settings);
}

// An error here is a finding, so it ends the program.
void check_round_trips(Scene scene) noexcept {
  const std::string text = scene_text(scene);
  require(scene_text(scene_of(read_scene_bytes(text, "a"))) == text, "a native scene reads back");
  if (!scene.iteration.formula.is_mandelbrot() || scene.view.stretch != 1) return;
  scene.iteration.limit = scene.iteration.limit.value_or(100);
  for (const auto exporter : {kalles_text, fraktaler_text}) {
    const Scene back = scene_of(read_scene_bytes(exporter(scene).text, "a"));
    const View& view = scene.view;
    require(back.view.re == view.re && back.view.im == view.im && back.view.zoom == view.zoom &&
                back.view.rotation == view.rotation && back.view.flip == view.flip &&
                back.iteration.limit == scene.iteration.limit,
            "an exported location reads back");
  }
}

void read_any(std::string_view bytes, const char* name = "a") {
  std::optional<Scene> scene;
  may_refuse([&] { scene = scene_of(read_scene_bytes(bytes, name)); });
  // Round trips are slow, and a sample of the inputs is enough.
  if (scene && bytes.size() % 32 == 0) check_round_trips(*scene);
}

// Whatever the text looks like, so that the stats stays with these readers.
void read_as(std::string_view bytes, std::initializer_list<SceneFile (*)(const SourceText&)> readers) {
  std::string text = decode_text(bytes).value_or("");
  const auto same_text = [&](const std::string& /*name*/) { return text; };
  const SourceText source{text, "a", Fields(text, "a"), {}, false, same_text};
  for (const auto reader : readers) may_refuse([&] { scene_of(reader(source)); });
  read_any(bytes);
}

void fuzz_toml(std::string_view bytes) { read_as(bytes, {read_fraktaler, read_rust_fractal}); }

void fuzz_lines(std::string_view bytes) {
  read_as(bytes, {read_kalles, read_deep_drill, read_imagina});
  may_refuse([&] { scene_of(read_palette_bytes(bytes, "a")); });
}

void fuzz_fractint(std::string_view bytes) {
  read_as(bytes, {read_fractint, read_fractint_map});
  read_any(bytes, "a.par#b");
}

// No mutation would get past a PNG's checksums.
std::string with_right_checksums(std::string png) {
  for (std::size_t place = png_signature.size(); place + 12 <= png.size();) {
    const std::size_t size = big_endian(png.substr(place, 4));
    if (size > png.size() - place - 12) break;
    const std::uint32_t crc = checksum_of(png.substr(place + 4, size + 4));
    place += size + 8;
    for (int shift = 24; shift >= 0; shift -= 8) png[place++] = static_cast<char>(crc >> shift);
  }
  return png;
}

void fuzz_images(std::string_view bytes) {
  read_any(bytes);
  if (bytes.starts_with(png_signature)) read_any(with_right_checksums(std::string(bytes)));
}

// The path of a file in memory with these bytes.
std::string as_file(std::string_view bytes) {
  static const int file = memfd_create("input", 0);
  require(ftruncate(file, 0) == 0 && pwrite(file, bytes.data(), bytes.size(), 0) == std::ssize(bytes),
          "a file is made");
  return "/proc/self/fd/" + std::to_string(file);
}

void fuzz_npy(std::string_view bytes) {
  may_refuse([&] { read_counts_file(as_file(bytes), {}); });
}

void fuzz_truth(std::string_view bytes) {
  may_refuse([&] { read_truth_file(as_file(bytes), {}); });
}

struct Target {
  std::string_view name;
  void (*run)(std::string_view);
};

const Target& chosen_target() {
  static constexpr auto targets = std::to_array<Target>({{"toml", fuzz_toml},
                                                         {"lines", fuzz_lines},
                                                         {"fractint", fuzz_fractint},
                                                         {"images", fuzz_images},
                                                         {"npy", fuzz_npy},
                                                         {"truth", fuzz_truth}});
  const char* name = std::getenv("HADAL_FUZZ_TARGET");
  const auto* found =
      std::find_if(targets.begin(), targets.end(), [&](const Target& t) { return name != nullptr && t.name == name; });
  require(found != targets.end(), "HADAL_FUZZ_TARGET names a target");
  return *found;
}

}  // namespace
}  // namespace hadal::detail

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const hadal::detail::Target& target = hadal::detail::chosen_target();
  target.run({reinterpret_cast<const char*>(data), size});
  return 0;
}
