#include "engine/scene/scene_text.hpp"
#include "engine/scene/values.hpp"
#include "engine/text/text.hpp"
#include "tests/catch.hpp"
#include "tests/formats/reading.hpp"

namespace hadal::detail::test {
namespace {

using namespace std::string_literals;

std::string replaced(std::string text, std::string_view part, std::string_view other) {
  for (std::size_t i = text.find(part); i != std::string::npos; i = text.find(part, i + other.size())) {
    text.replace(i, part.size(), other);
  }
  return text;
}

// ASCII in units of several bytes.
std::string widened(const std::string& text, std::size_t before, std::size_t after) {
  std::string bytes;
  for (const char c : text) bytes += std::string(before, '\0') + c + std::string(after, '\0');
  return bytes;
}

TEST_CASE("A file as people save it gives the same scene as a clean one") {
  const std::string clean =
      GENERATE(as<std::string>{},  //
               "# note\n[view]\nre = \"-0.7436438870371587\"\nzoom = 1e30\nflip = true\n",
               "# note\n[view]\nre = -0.7436438870371587\nzoom = 1e30\n",
               "# note\nRe: -0.7436438870371587\nIm: 0\nZoom: 1e30\nColors: 1,2,3,\n",
               "# note\nRe = -0.7436438870371587\nIm = 0\nZoom = 1e30\n",
               "# note\n[location]\nreal = \"-0.7436438870371587\"\nzoom = \"1e30\"\n",
               "# note\nreal = \"-0.7436438870371587\"\nzoom = \"1e30\"\n",
               "# note\n[location]\nreal = -0.7436438870371587\nzoom = 1e30\ndepth = 9\n",
               "Formula: Mandelbrot\nRe: -0.7436438870371587\nIm: 0\nSize: 1\nIterations: 9\n",
               "; note\na {\nreset center-mag=-0.7436438870371587/0/1\\\ne30\n}\n", "; note\n1 2 3\n4 5 6\n");
  std::string capitals = clean;
  for (char& c : capitals) c = static_cast<char>(std::toupper(c));
  for (const std::string& messy : {
           "\xef\xbb\xbf" + clean,
           "\xff\xfe" + widened(clean, 0, 1),
           "\xfe\xff" + widened(clean, 1, 0),
           "\xff\xfe\0\0"s + widened(clean, 0, 3),
           widened(clean, 0, 1),
           replaced(clean, "note", "caf\xe9 \x93\x81"),
           replaced(clean, "\n", "\r\n") + '\x1a',
           replaced(clean, "\n", "\r"),
           replaced(clean, "\n", "\r\r\n"),
           replaced(clean, "\n", " \t\n\n  "),
           "```toml\n" + clean + "```\n",
           capitals,
           replaced(replaced(clean, "= \"", "= “"), "\"", "”"),
           replaced(replaced(clean, "\"", "\x94"), "-0", "\x96"s + '0'),
           replaced(replaced(clean, "-0", "−0"), " ", "\u00a0\u200b"),
           replaced(clean, "0.7", "0,7"),
           replaced(clean, "1e30", "10^30"),
           replaced(clean, "88703", "88\n703"),
           replaced(clean, "88703", "88\\\r\n  703"),
       }) {
    CAPTURE(printable(messy));
    CHECK(scene_text(scene_in(messy)) == scene_text(scene_in(clean)));
  }
}

TEST_CASE("Numbers are read as people write them") {
  const auto [typed, value] = GENERATE(table<std::string, std::string>({
      {"1E+100", "1e100"},
      {"1.00e014", "1e14"},
      {"+.5", "0.5"},
      {" “−1.5e−3” ", "-0.0015"},
      {"10^100", "1e100"},
      {"-10**-2", "-0.01"},
      {"2.5 × 10^(7)", "2.5e7"},
      {"2·10⁻¹²", "2e-12"},
      {"0,750", "0.75"},
      {"1,5", "1.5"},
      {"1,2345", "1.2345"},
      {"1,234e10", "1.234e10"},
      {"1.000", "1"},
      {"1,000,000", "1e6"},
      {"1.000.000", "1e6"},
      {"1,234.5", "1234.5"},
      {"1.234,5", "1234.5"},
      {"12 345,6", "12345.6"},
      {"1'000", "1000"},
      {"1_0", "10"},
      {"0.743 643 8", "0.7436438"},
      {"0.12345678e\n-1\\\n0", "1.2345678e-11"},
      {"0.5,", "0.5"},
  }));
  CAPTURE(typed);
  CHECK(read_decimal({"x", typed, "--x"}, {"-1e200", "1e200"}).text() == value);
}

TEST_CASE("What could be two numbers is refused, and a comma is named as the cause") {
  const auto error_for = [](const std::string& typed) {
    return error_from([&] { read_decimal({"x", typed, "--x"}, {"-1e200", "1e200"}); });
  };
  for (const char* typed : {"640 48", "1.5e10 20", "2.51234E10\n2", "10000000\n\n1", "0.5 2", "1\n2", "110^2", "2^10",
                            "10^", "1.2.3", "1e", "", "nan", "∞"}) {
    CAPTURE(typed);
    CHECK(error_for(typed).starts_with("--x: x must be a number"));
  }
  CHECK(error_for("-1,768").find("could be a decimal comma") != std::string::npos);
  for (const char* typed : {"1,2,3", "0.5,0.25", "10,00,000"}) {
    CHECK(error_for(typed).find("without commas") != std::string::npos);
  }
  CHECK(read_integer({"x", "1,768", "--x"}, {"1", "1e15"}) == 1768);
  CHECK(scene_in("[iteration]\nlimit = 1,000,000 # many").iteration.limit == 1'000'000);
  CHECK(error_in("view.zoom = 1\nview.Zoom = 2").starts_with("a:2: not valid TOML"));
}

TEST_CASE("A message is UTF-8, whatever the bytes that it quotes") {
  CHECK(printable("é\xe9\n\xed\xa0\x80𝑧\xf0\x9d") == "é\\xe9\\x0a\\xed\\xa0\\x80𝑧\\xf0\\x9d");
}

}  // namespace
}  // namespace hadal::detail::test
