#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <complex>

#include "engine/verify/counts_file.hpp"
#include "engine/verify/truth_file.hpp"
#include "engine/verify/verify.hpp"
#include "tests/catch.hpp"
#include "tests/files.hpp"
#include "tests/verify/scenes.hpp"

namespace hadal::detail::test {
namespace {

template <class Read>
void check_refused(const Read& read, const std::string& bytes, std::string_view cause) {
  CAPTURE(cause);
  try {
    read(bytes);
    FAIL_CHECK("it was read");
  } catch (const InputError& error) {
    CAPTURE(error.what());
    CHECK(std::string_view(error.what()).find(cause) != std::string_view::npos);
  }
}

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  return text.replace(text.find(from), from.size(), to);
}

std::string npy(const std::string& type, const std::string& order, const std::string& shape, char version = 1) {
  const std::string header = "{'descr': '" + type + "', 'fortran_order': " + order + ", 'shape': " + shape + ", }\n";
  return std::string{'\x93', 'N', 'U', 'M', 'P', 'Y', version, 0, static_cast<char>(header.size())} +
         std::string(version == 1 ? 1 : 3, '\0') + header;
}

template <class Number>
std::string bytes_of(std::initializer_list<Number> values, bool big_endian = false) {
  std::string text;
  for (const Number value : values) {
    auto bytes = std::bit_cast<std::array<char, sizeof(Number)>>(value);
    if (big_endian) std::reverse(bytes.begin(), bytes.end());
    text.append(bytes.begin(), bytes.end());
  }
  return text;
}

Counts read_counts(const std::string& bytes) {
  const Folder folder;
  folder.write("a.npy", bytes);
  return read_counts_file(folder.path("a.npy"), {});
}

TEST_CASE("Counts are read in any layout that NumPy writes for floats") {
  const std::string rows = bytes_of<double>({1, 2, 3, 4.5, 5, inf});
  for (const std::string& file : {npy("<f8", "False", "(2, 3)") + rows, npy("<f8", "False", "(2, 3)", 2) + rows,
                                  npy("<f8", "False", "(2L, 3L)", 3) + rows,
                                  npy("<f8", "True", "(2,3,)") + bytes_of<double>({1, 4.5, 2, 5, 3, inf}),
                                  npy(">f8", "False", "(2, 3)") + bytes_of<double>({1, 2, 3, 4.5, 5, inf}, true),
                                  npy("<f4", "False", "(2, 3)") + bytes_of<float>({1, 2, 3, 4.5, 5, HUGE_VALF}),
                                  npy(">f4", "True", "(2, 3)") + bytes_of<float>({1, 4.5, 2, 5, 3, HUGE_VALF}, true)}) {
    const Counts counts = read_counts(file);
    CHECK((counts.width == 3 && counts.height == 2));
    CHECK(std::vector(counts.smooth.begin(), counts.smooth.end()) == std::vector<double>{1, 2, 3, 4.5, 5, inf});
  }
}

TEST_CASE("Bad count files are refused with the cause") {
  const std::string good = npy("<f8", "False", "(1, 2)") + bytes_of<double>({1, 2});
  for (std::size_t size = 0; size < good.size(); ++size) {
    check_refused(read_counts, good.substr(0, size), size < 6 ? "not a NumPy" : "cut off");
  }
  check_refused(read_counts, good + "x", "more bytes follow");
  check_refused(read_counts, "PK\3\4 and so on", ".npz");
  check_refused(read_counts, npy("<f8", "False", "(1, 1)", 4), "format 4");
  check_refused(read_counts, std::string("\x93NUMPY\2\0\xff\xff\xff\xff", 12), "limit of 65535 bytes");
  check_refused(read_counts, replaced(good, "shape", "shade"), "lacks 'shape'");
  check_refused(read_counts, npy("<i8", "False", "(1, 1)"), "float64 or float32");
  check_refused(read_counts, npy("<f8", "0", "(1, 1)"), "True or False");
  check_refused(read_counts, npy("<f8", "False", "(1000000, 1000000)"), "cut off");
  for (const char* shape : {"()", "(4,)", "(2, 2, 3)", "(0, 2)", "(-1, 2)", "(1000001, 1)", "(2, 2", "7", "(2.5, 2)",
                            "(99999999999999999999, 1)"}) {
    check_refused(read_counts, npy("<f8", "False", shape), "(height, width), each 1 to 1000000");
  }
}

const char* const fixture_scene = "re=-0.5 im=0 zoom=2 width=7 height=5 escape_radius=2 tolerance=0.02";

// Users keep their truth files, so this one stays as it is, and every later hadal reads it.
TEST_CASE("A truth file of format 1 is read") {
  Scene scene = scene_of(fixture_scene);
  const Truth truth = read_truth_file(test_path("promises/fixtures/format-1.truth"), scene);
  CHECK(truth.limit == 40);
  REQUIRE(truth.probes.size() == 35);
  // c = -1.7 + 0.8i has z(2) = 0.55 - 1.92i, just within the radius, so the tolerance reaches the band of count 2.
  const Probe& corner = truth.probes[0];
  CHECK(corner.centre.fate == Fate::escapes);
  CHECK(std::abs(corner.centre.smooth - (4 - std::log2(std::log2(std::hypot(5.0839, 1.312))))) < 1e-12);
  REQUIRE(corner.neighbours.size() == 1);
  CHECK(std::abs(corner.neighbours[0].smooth - 3) < 1e-3);
  CHECK(truth.probes[2 * 7].centre.fate == Fate::chaotic);        // -1.7
  CHECK(truth.probes[2 * 7 + 3].centre.fate == Fate::attracted);  // -0.5

  scene.iteration.limit = truth.limit;
  CHECK(judge(scene, render_counts(scene), truth.probes).wrong == 0);
  CHECK(judge(scene, render_counts(scene, {}, {0.1, 0.1}), truth.probes).wrong > 0);
}

TEST_CASE("A truth file of format 2 is read") {
  const Scene scene = scene_of(
      "steps=^2,abs_re/abs_im/^3 julia_re=0.25 julia_im=0.5 re=1 im=0 zoom=2 stretch=2 stretch_angle=90 width=5 "
      "height=3 limit=40");
  const Truth truth = read_truth_file(test_path("promises/fixtures/format-2.truth"), scene);
  REQUIRE(truth.probes.size() == 15);
  // From the centre, z(1) = 1.25 + 0.5i, z(2) = 1.265625 + 2.71875i, and z(4) is the first beyond the radius.
  const std::complex c(0.25, 0.5);
  const std::complex third = std::pow(std::complex(1.265625, 2.71875), 2) + c;
  const double modulus = std::abs(std::pow(std::complex(std::abs(third.real()), third.imag()), 3) + c);
  const double smooth = 1 + (std::log(36.0) - std::log(std::log2(modulus))) / (std::log(6.0) / 2);
  CHECK(std::abs(truth.probes[7].centre.smooth - smooth) < 1e-12);
  CHECK(judge(scene, render_counts(scene), truth.probes).wrong == 0);
}

TEST_CASE("Truth files keep every bit, and damaged or foreign ones are refused") {
  const Folder folder;
  const Scene scene = scene_of(std::string(fixture_scene) + " limit=40");
  const std::vector<Probe> probes = find_truth(scene, std::vector(35, 0.0), all_probes, {});
  OutputFile file(folder.path("a.truth"));
  write_truth_file(scene, probes, file);
  file.commit();
  const std::string good = folder.read("a.truth");
  const auto read = [&](const std::string& text) {
    folder.write("a.truth", text);
    return read_truth_file(folder.path("a.truth"), scene).probes;
  };
  CHECK(read(good) == probes);

  std::string edited = "\xef\xbb\xbf# A note.\r\n\r\n";
  for (const char c : replaced(good, "re -0.5", "re\t-50e-2 ")) edited += c == '\n' ? "\r\n" : std::string(1, c);
  CHECK(read(edited) == probes);

  for (const char* change :
       {"re=-0.5000000000000000000000000000001", "im=1e-99", "zoom=3", "rotation=1", "flip=true", "width=8", "height=6",
        "limit=41", "escape_radius=3", "escape_norm=manhattan", "tolerance=0.01"}) {
    const auto read_for = [&](const std::string& words) { read_truth_file(folder.path("a.truth"), scene_of(words)); };
    check_refused(read_for, std::string(fixture_scene) + " " + change, "another scene");
  }
  for (std::size_t size = 0; size + 1 < good.size(); size += 7) check_refused(read, good.substr(0, size), "a.truth");
  check_refused(read, replaced(good, "truth 1", "truth 3"), "a.truth:1: format 3 is newer");
  check_refused(read, replaced(good, "probes 35", "probes 36"), "probes must be from 1 to 35");
  check_refused(read, replaced(good, "probes 35", "probes 34"), "expected \"end\"");
  check_refused(read, replaced(good, "\n1 0 ", "\n7 0 "), "a.truth:15: x must be from 0 to 6");
  check_refused(read, replaced(good, "\n1 0 ", "\n0 0 "), "each pixel once");
  check_refused(read, replaced(good, "attracted inf", "escapes nan"), "smooth count must be");
  check_refused(read, replaced(good, "attracted", "inside"), "the fate must be");
  check_refused(read, good + good, "more after");
  check_refused(read, std::string("\xff\xfeh\0a\0", 6), "UTF-8");
}

}  // namespace
}  // namespace hadal::detail::test
