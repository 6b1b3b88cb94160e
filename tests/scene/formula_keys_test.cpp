#include <cmath>
#include <numbers>
#include <random>

#include "engine/scene/scene_text.hpp"
#include "engine/scene/toml.hpp"
#include "tests/catch.hpp"
#include "tests/cli/program.hpp"
#include "tests/formats/reading.hpp"

namespace hadal::detail::test {
namespace {

Scene with_formula(const std::string& lines, const Settings& overrides = {}) {
  return make_scene(read_scene_bytes("[formula]\n" + lines, "a").settings, overrides);
}

std::string formula_error(const std::string& lines, const Settings& overrides = {}) {
  return error_from([&] { with_formula(lines, overrides); });
}

Names steps_in(const Scene& scene) {
  Names steps;
  for (const Step& step : scene.iteration.formula.written().steps) steps.push_back(text_of(step));
  return steps;
}

std::string repeated(const std::string& text, int times) {
  std::string all;
  for (int i = 0; i < times; ++i) all += text;
  return all;
}

TEST_CASE("Each name stands for its step, and a file may hold nothing else") {
  const auto [lines, step] = GENERATE(table<std::string, std::string>({
      {"", "^2"},
      {"power = 64", "^64"},
      {"name = 'mandelbrot'", "^2"},
      {"name = 'Burning-Ship'\npower = 3", "abs_re abs_im ^3"},
      {"name = 'tricorn'", "neg_im ^2"},
      {"power = 5\nname = 'celtic'", "^5 abs_re"},
      {"name = 'buffalo'", "^2 abs_re abs_im"},
  }));
  CAPTURE(lines);
  CHECK(steps_in(with_formula(lines)) == Names{step});
  CHECK(with_formula(lines).image.width == 1920);  // Fraktaler 3's would be 1024.
}

TEST_CASE("Steps are read as people write them") {
  const std::string steps = GENERATE(R"(["^2", "abs_im ^3 neg_re"])",
                                     "[\n  '^2',  # first\n  'ABS_IM\t^3  neg_re ',\n]", R"("^2, abs_im ^3 neg_re")",
                                     "'''\n^2\n\nabs_im ^3 neg_re\n'''", "'''\n^2,\r\nabs_im\u00a0^3 neg_re,\n'''");
  CAPTURE(steps);
  CHECK(steps_in(with_formula("steps = " + steps)) == Names{"^2", "abs_im ^3 neg_re"});
  CHECK(steps_in(make_scene({{"formula.steps", "[“^2”, 'neg_im ^2']", ""}})) == Names{"^2", "neg_im ^2"});
}

TEST_CASE("A formula and a stretch come back from a scene's text, in format 3") {
  std::mt19937 random(3);
  const auto any = [&](double most) { return std::uniform_real_distribution(-most, most)(random); };
  const Names words{"abs_re", "abs_im", "neg_re", "neg_im", "^2", "^3"};
  for (int round = 0; round < 200; ++round) {
    Names steps(1 + random() % 3);
    std::string list;
    for (std::string& step : steps) {
      for (auto before = random() % 3; before > 0; --before) step += words[random() % 6] + ' ';
      step += round % 2 == 0 ? "^7" : "^2 abs_re";
      list += step + ',';
    }
    const std::string re = "-0." + repeated("73", 1 + round);
    const double stretch = std::pow(10, any(12));
    const double angle = any(720);
    const Scene scene = make_scene({{"formula.steps", list, ""},
                                    {"formula.julia_re", re, ""},
                                    {"formula.julia_im", "1e-900", ""},
                                    {"view.stretch", toml_value(stretch), ""},
                                    {"view.stretch_angle", toml_value(angle), ""}});
    const std::string text = scene_text(scene);
    CAPTURE(text);
    REQUIRE(text.starts_with("format = 3\n"));
    const Scene back = scene_in(text);
    CHECK(steps_in(back) == steps);
    const JuliaConstant julia = back.iteration.formula.written().julia.value_or(JuliaConstant{});
    CHECK((julia.re.text() == re && julia.im == Decimal(1, -900)));
    CHECK((back.view.stretch == stretch && back.view.stretch_angle == angle));
  }
}

TEST_CASE("A scene is written in format 3 only if it needs a key of that format") {
  for (const char* same : {"formula = {name = 'mandelbrot', power = 2}", "formula.steps = ['^2']",
                           "view = {stretch = 1, stretch_angle = 0}", "format = 3"}) {
    CHECK(scene_text(scene_in(same)) == scene_text(scene_in("format = 1")));
  }
  for (const char* other : {"formula.power = 3", "formula.name = 'tricorn'", "formula.steps = ['^2', '^3']",
                            "formula = {julia_re = 0, julia_im = 0}", "view.stretch = 2", "view.stretch_angle = 1"}) {
    CHECK(scene_text(scene_in(other)).starts_with("format = 3\n"));
  }
  CHECK(has(scene_text(with_formula("steps = ['neg_im ^4']")), "[formula]\nname = \"tricorn\"\npower = 4\n\n"));
}

TEST_CASE("A bad formula gets one line that names the step and the word") {
  const auto [lines, start] = GENERATE(table<std::string, std::string>({
      {"steps = ['^2', 'abs_x ^2']", R"(a:2: step 2: unknown word "abs_x"; the words are abs_re, )"},
      {"steps = ['abs_re^2']", R"(a:2: step 1: unknown word "abs_re^2")"},
      {R"(steps = ["^2 a\u0007"])", R"(a:2: step 1: unknown word "a\x07")"},
      {"steps = [2]", R"(a:2: step 1: unknown word "2")"},
      {"steps = ['^1']", R"(a:2: step 1: the word "^1" must be a whole power from ^2 to ^64)"},
      {"steps = ['^65']", R"(a:2: step 1: the word "^65" must)"},
      {"steps = ['^2.5']", R"(a:2: step 1: the word "^2.5" must)"},
      {"steps = ['^-2']", R"(a:2: step 1: the word "^-2" must)"},
      {"steps = ['^ 2']", R"(a:2: step 1: the word "^" must)"},
      {"steps = ['^4294967298']", R"(a:2: step 1: the word "^4294967298" must)"},
      {"steps = ['^13 abs_re ^5']", R"(a:2: step 1: the word "^5" takes the product of the powers to 65)"},
      {"steps = ['^2', '^2', 'abs_re']", R"(a:2: step 3: "abs_re" has no power)"},
      {"steps = ['', '^2']", R"(a:2: step 1: "" has no power)"},
      {"steps = ['^2', ' ']", R"(a:2: step 2: "" has no power)"},
      {"steps = []", "a:2: steps must be a list of steps"},
      {"name = 'ship'", R"(a:2: name must be "mandelbrot", "burning-ship", )"},
      {"power = 1", "a:2: power must be a whole number from 2 to 64"},
      {"power = 65", "a:2: power must be"},
      {"power = 2.5", "a:2: power must be"},
      {"steps = ['^2']\nname = 'tricorn'", "a:3: name cannot be given together with steps"},
      {"power = 2\nsteps = ['^2']", "a:2: power cannot be given together with steps"},
      {"julia_re = 0", "a:2: a Julia set needs both julia_re and julia_im"},
      {"julia_re = 'none'\njulia_im = 0", "a:3: a Julia set needs both"},
      {"julia_re = 16.1\njulia_im = 0", "a:2: julia_re must be a number from -16 to 16"},
      {"julia_re = 0\njulia_im = 1e-2000001", "a:3: julia_im must be a number with no digit beyond"},
      {"nmae = 'tricorn'", R"(a:2: unknown key "nmae" in [formula]; did you mean "name" in [formula]?)"},
  }));
  CAPTURE(lines);
  CHECK_THAT(formula_error(lines), Catch::Matchers::StartsWith(start));
}

TEST_CASE("The limits of steps and of a stretch admit their edges, and nothing past them is read") {
  const auto error = [](const char* key, const std::string& value) {
    return formula_error("", {{key, value, "flag"}});
  };
  CHECK(steps_in(with_formula("steps = [" + repeated("'^2', '^3',", 500) + ']')).size() == 1000);
  CHECK(error("formula.steps", repeated("^2,", 1000) + "unread") == "flag: more than the limit of 1000 steps");
  CHECK(error("formula.steps", repeated("^2\n", 1001)) == "flag: more than the limit of 1000 steps");
  CHECK(error("formula.steps", repeated("neg_re ", 10) + repeated("^2 ", 6)) == "accepted");
  CHECK(error("formula.steps", repeated("neg_re ", 16) + "^2 unread") ==
        R"(flag: step 1: the word "^2" is one too many; a step has at most 16)");
  CHECK(has(error("formula.steps", repeated("^64 ", 16)), "the powers to 4096, and the limit is 64"));
  CHECK(error("formula.steps", std::string(100'000, 'x')).size() < 200);
  for (const char* edge : {"1e-12", "1e12"}) CHECK(error("view.stretch", edge) == "accepted");
  for (const char* past : {"9e-13", "1.1e12", "0", "-2", "nan"}) {
    CHECK(error("view.stretch", past).starts_with("flag: stretch must be"));
  }
}

TEST_CASE("Flags replace a file's formula") {
  const Folder folder;
  folder.write("steps.toml", "[formula]\nsteps = ['^2', '^3']\njulia_re = 0.25\njulia_im = -1");
  folder.write("named.toml", "[formula]\nname = 'celtic'\npower = 3");
  const auto written = [&](const std::string& file, const std::string& flags) {
    const std::string text = run(folder, "convert " + file + ".toml - " + flags).out;
    const std::size_t start = std::min(text.find("[formula]\n"), text.size());
    return text.substr(start, text.find("\n\n", start) - start);
  };
  CHECK(written("named", "--power 4") == "[formula]\nname = \"celtic\"\npower = 4");
  CHECK(written("named", "--formula mandelbrot") == "[formula]\npower = 3");
  CHECK(written("named", "--steps '^2, neg_re ^2'") == "[formula]\nsteps = [\"^2\", \"neg_re ^2\"]");
  CHECK(written("named", "--steps ^2 --julia '-0.8, 0.156'") == "[formula]\njulia_re = \"-0.8\"\njulia_im = \"0.156\"");
  CHECK(written("steps", "--formula buffalo") ==
        "[formula]\nname = \"buffalo\"\njulia_re = \"0.25\"\njulia_im = \"-1\"");
  CHECK(written("steps", "--julia None") == "[formula]\nsteps = [\"^2\", \"^3\"]");
  CHECK(run(folder, "convert steps.toml - --julia none --formula mandelbrot").out.starts_with("format = 1\n"));

  check_refusal(run(folder, "info steps.toml --power 3"), 2, "--power: power cannot be given together with steps");
  check_refusal(run(folder, "info --formula tricorn --steps ^2"), 2, "--formula: name cannot be given together");
  check_refusal(run(folder, "info --steps '^2, sin ^2'"), 2, "--steps: step 2: unknown word \"sin\"");
  for (const std::string constant : {"0.3", "0,3,0,5", "-0.8+0.156i"}) {
    check_refusal(run(folder, "info --julia " + constant), 2, "RE,IM");
  }
  check_refusal(run(folder, "info --julia 0,"), 2, "--julia: julia_im must be");
}

TEST_CASE("A window just fits in a stretched view") {
  std::mt19937 random(5);
  const auto any = [&](double most) { return std::uniform_real_distribution(-most, most)(random); };
  const auto turn = [](Complex point, double degrees) {
    return point * Complex{std::cos(degrees * std::numbers::pi / 180), std::sin(degrees * std::numbers::pi / 180)};
  };
  const Settings window = read_toml("view = {re_min = -3e-9, re_max = 3e-9, im_min = 0, im_max = 2e-9}", "a");
  for (int round = 0; round < 100; ++round) {
    const double stretch = std::pow(10, any(round % 2 == 0 ? 1 : 12));
    const double angle = any(180);
    const double rotation = any(180);
    const Scene scene = make_scene(window, {{"view.stretch", toml_value(stretch), ""},
                                            {"view.stretch_angle", toml_value(angle), ""},
                                            {"view.rotation", toml_value(rotation), ""}});
    const double half_height = 2 / std::stod(scene.view.zoom.text());
    double reach = 0;  // Of the corners, as a share of the way to the picture's edge.
    for (const Complex corner : {Complex{3e-9, 1e-9}, Complex{3e-9, -1e-9}}) {
      const Complex along = turn(corner, -rotation - angle);
      const Complex place = turn({along.re / stretch, along.im * stretch}, angle);
      reach = std::max({reach, std::abs(place.re) / half_height * 9 / 16, std::abs(place.im) / half_height});
    }
    CAPTURE(stretch, angle, rotation);
    CHECK_THAT(reach, Catch::Matchers::WithinAbs(1, 1e-12));
  }
  // Both sides of this one fit exactly, and a right angle mixes nothing of the long side into the short one.
  const Scene thin = scene_in(
      "view = {re_min = 0, re_max = 4e-12, im_min = 0, im_max = 4e8, rotation = 90, stretch = 1e10}\nimage.width = "
      "1080");
  CHECK(thin.view.zoom == Decimal(100));
}

}  // namespace
}  // namespace hadal::detail::test
