#include "engine/scene/values.hpp"

#include <gmp.h>

#include <cmath>
#include <random>

#include "engine/scene/toml.hpp"
#include "engine/scene/toml_preprocessor.hpp"
#include "engine/scene_formats/scene_file.hpp"
#include "engine/text/text.hpp"
#include "engine/video/script.hpp"
#include "hadal/errors.hpp"
#include "precision/big_float.hpp"
#include "tests/catch.hpp"

namespace hadal::detail::test {
namespace {

// Counts GMP's and MPFR's allocations while it lives: a measure of exact arithmetic that no clock disturbs.
class BigAllocations {
 public:
  BigAllocations() {
    count = 0;
    mp_get_memory_functions(&allocate, &reallocate_, &free_);
    mp_set_memory_functions(counted, reallocate_, free_);
  }
  BigAllocations(const BigAllocations&) = delete;
  BigAllocations& operator=(const BigAllocations&) = delete;
  ~BigAllocations() { mp_set_memory_functions(allocate, reallocate_, free_); }

  static inline int count = 0;

 private:
  static void* counted(std::size_t size) {
    ++count;
    return allocate(size);
  }

  static inline void* (*allocate)(std::size_t) = nullptr;
  void* (*reallocate_)(void*, std::size_t, std::size_t) = nullptr;
  void (*free_)(void*, std::size_t) = nullptr;
};

TEST_CASE("A plain number is read as MPFR rounds it") {
  std::mt19937_64 random(1);
  for (int i = 0; i < 1000; ++i) {
    const std::string text = (i % 2 == 0 ? "-0." : ".") + std::to_string(random()) + 'e' + std::to_string(i % 40 - 31);
    BigFloat expected(0.0, 53);
    mpfr_set_str(expected.get(), text.c_str(), 10, MPFR_RNDN);
    REQUIRE(read_double({"a", text, "here"}, {"-1e9", "1e9"}) == expected.to_double());
  }
  CHECK(!std::signbit(read_double({"a", "-0.0", "here"}, {"0", "1"})));
}

TEST_CASE("A number past a limit by less than doubles can tell is refused") {
  for (const char* text : {"1.00000000000000000001", "-1e-400", "nan", "inf", "1e", "0x1p-1"}) {
    CHECK_THROWS_AS(read_double({"a", text, "here"}, {"0", "1"}), InputError);
  }
  CHECK_THROWS_AS(read_decimal({"a", "0.99999999999999999999e-6", "here"}, zoom_range), InputError);
  CHECK_THROWS_AS(read_decimal({"a", "2e1000000", "here"}, zoom_range), InputError);
}

TEST_CASE("Plain keyframes give the settings and the errors that toml++ gives") {
  const std::vector<std::string> lines{"@",
                                       "@",
                                       "@",
                                       "@ # a",
                                       "",
                                       "# b",
                                       "time = 1",
                                       "zoom=1E5 # c",
                                       "ease = \"in-out\"",
                                       " re = -0.5",
                                       "im = 0x10",
                                       "hold = 0b11",
                                       "hold =",
                                       "Time = 2",
                                       "offset = \"1#2\"",
                                       "25",
                                       "[video]",
                                       "zom = 1",
                                       "a = '''",
                                       "b = [",
                                       "]",
                                       "[keyframe.zoom]",
                                       "@ time = 3"};
  const auto outcome = [](const std::string& text) {
    std::string all;
    try {
      for (const Setting& setting : read_toml(text, "a")) {
        // A long string holds the headings as they were spelt.
        all += setting.origin + ' ' + setting.key + ' ' + lowercase(setting.value) + '\n';
      }
    } catch (const InputError& error) {
      all = lowercase(error.what());
    }
    return all;
  };
  std::mt19937 random(1);
  for (int i = 0; i < 2000; ++i) {
    std::string plain;
    std::string other;  // Its headings have a capital, which leaves them to toml++.
    for (int line = 0; line < 12; ++line) {
      const std::string& text = lines[random() % (random() % 4 == 0 ? lines.size() : 10)];
      plain += (text.starts_with('@') ? "[[keyframe]]" + text.substr(1) : text) + '\n';
      other += (text.starts_with('@') ? "[[Keyframe]]" + text.substr(1) : text) + '\n';
    }
    INFO(plain);
    REQUIRE(outcome(plain) == outcome(other));
  }
}

TEST_CASE("A long script is refused with little exact arithmetic, even for a fault of the whole") {
  constexpr int keyframes = 1000;
  std::string text;
  for (int i = 1; i <= keyframes; ++i) {
    const std::string number = std::to_string(i);
    text += "[[keyframe]]\ntime = " + number + "\nhold = 0.5\nrotation = 10\noffset = 0.1\nzoom = 1e" +
            std::to_string(i % 50);
    text += "\nre = -0." + number + "\nim = 0.1" + std::to_string(i) + '\n';
  }
  text += GENERATE(as<std::string>(), "[[keyframe]]\ntime = 1", "[video]\nseconds = 1e6");
  CHECK(preprocess_toml(text, "a.toml").text.size() < text.size() / 5);  // What is left for toml++.
  const BigAllocations allocations;
  CHECK_THROWS_AS(make_script(make_scene(read_scene_bytes(text, "a.toml").settings)), InputError);
  // A few for each of the three exact numbers, and for the zoom's depth.
  CHECK(BigAllocations::count < 20 * keyframes);
}

}  // namespace
}  // namespace hadal::detail::test
