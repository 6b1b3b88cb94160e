#include <iterator>
#include <set>
#include <sstream>

#include "tests/catch.hpp"
#include "tests/cli/program.hpp"

// Scripts rely on every line of these tables. Lines may be added, and none may be changed or removed.

namespace hadal::detail::test {
namespace {

// A flag that stands for a key, and the line that it gives in a scene.
struct KeyFlag {
  std::string flag;
  std::string line;
};
using KeyFlags = std::vector<KeyFlag>;

const KeyFlags view_flags{
    {"--re -1.75", "re = \"-1.75\""},
    {"--im=-0.001", "im = \"-0.001\""},
    {"--zoom 20", "zoom = \"20\""},
    {"--rotation 30", "rotation = 30"},
    {"--limit 77", "limit = 77"},
    {"--escape-radius 9", "escape_radius = 9"},
    {"--size 12x8", "width = 12\nheight = 8"},
    {"--samples 2", "samples = 2"},
};

const KeyFlags formula_flags{
    {"--formula celtic", "name = \"celtic\""},
    {"--power 3", "power = 3"},
    {"--julia -0.8,0.156", "julia_re = \"-0.8\"\njulia_im = \"0.156\""},
    {"--stretch 1.5", "stretch = 1.5"},
    {"--stretch-angle -20", "stretch_angle = -20"},
};

// It cannot be given beside a name or a power.
const KeyFlags steps_flag{{"--steps '^2, abs_im ^3'", R"(steps = ["^2", "abs_im ^3"])"}};

const KeyFlags color_flags{
    {"--palette kelp", "palette = \"kelp\""},
    {"--source bands", "source = \"bands\""},
    {"--transfer root", "transfer = \"root\""},
    {"--degree 3", "degree = 3"},
    {"--shift -2", "shift = -2"},
    {"--density 0.5", "density = 0.5"},
    {"--offset 0.25", "offset = 0.25"},
    {"--wrap clamped", "wrap = \"clamped\""},
    {"--interpolation hsv", "interpolation = \"hsv\""},
    {"--interior '#010203'", "interior = \"#010203\""},
    {"--light 0.5", "light = 0.5"},
    {"--light-angle 45", "light_angle = 45"},
    {"--steepness 2", "steepness = 2"},
    {"--ink 3", "ink = 3"},
    {"--boundary", "boundary = true"},
};

// A script, and something that it must print on either stream.
struct Use {
  std::string script;
  std::string evidence;
};

std::string typed(const KeyFlags& flags) {
  std::string text;
  for (const KeyFlag& each : flags) text += ' ' + each.flag;
  return text;
}

const std::string view = typed(view_flags);
const std::string formula = typed(formula_flags);
const std::string steps = typed(steps_flag);
const std::string colors = typed(color_flags);

// s.toml is a small scene with an outline, s.exr its render, and deep.toml is beyond doubles.
const std::vector<Use> uses{
    {"hadal render s.toml -o a.png; head -c 4 a.png", "PNG"},
    {"hadal render s.toml -o -", "PNG"},
    {"hadal render s.toml --raw a.npy; head -n 1 a.npy", "'shape': (8, 12)"},
    {"hadal render s.toml --depth 16 --adaptive -o - | scene_in -", "adaptive = true\ndepth = 16"},
    {"hadal render s.toml --no-adaptive -o - | scene_in -", "adaptive = false"},
    {"hadal render s.toml --no-boundary -o - | scene_in -", "boundary = false"},
    {"hadal render s.toml --resume", "nothing to resume"},
    {"hadal render s.toml --stats --arithmetic mpfr", "arithmetic        mpfr"},
    {"hadal render s.toml --stats --instructions baseline", "instructions      baseline"},
    {"hadal render deep.toml --stats --no-cache", "from the cache    0"},
    {"hadal render s.toml --threads 3 -o a.exr; cmp a.exr s.exr && echo same", "same"},
    {"! hadal render --memory 1K", "the limit is 1 KB"},

    {"hadal info --json" + view, R"("re": "-1.75")"},
    {"hadal info --json" + formula, R"("^3 abs_re")"},
    {"hadal info --json" + steps, R"("abs_im ^3")"},

    {"hadal verify --json --save-truth t" + view + "; cat t", "re -1.75\nim -0.001\nzoom 20\nrotation 30"},
    {"hadal verify s.toml --json" + formula, "\"wrong\": 0,"},
    {"hadal verify s.toml --json" + steps, "\"wrong\": 0,"},
    {"hadal verify s.toml --probes 7 --save-truth t; cat t", "probes 7\n"},
    {"hadal verify s.toml --probes all --save-truth t; cat t", "probes 96\n"},
    {"hadal verify s.toml --probes 1 --save-truth t; hadal verify s.toml --truth t --json", "\"right\": 1,"},
    {"hadal render s.toml --raw a.npy; hadal verify s.toml --raw a.npy", "counts from a file"},
    {"hadal verify s.toml --map a.png; head -c 4 a.png", "PNG"},
    {"hadal verify s.toml --junit a.xml; cat a.xml", "<testcase classname=\"hadal.verify\""},
    {"hadal verify s.toml --arithmetic mpfr --threads 1 --instructions baseline", "limit 50, mpfr"},
    {"! hadal verify --memory 1K", "the limit is 1 KB"},

    // 0, 1 + i, 1 + 3i, -7 + 7i
    {"hadal orbit --re 1 --im 1 --escape-radius 4 --csv", "3,-7,7,"},
    {"hadal orbit --re 1 --im 1 --escape-radius 4 --json", "\"count\": 3"},
    {"hadal orbit --re 1 --im 1 --digits 3 --csv", "1,1,1,1.41\n"},
    {"hadal orbit --re 1 --im 1 --limit 2 --json", "\"count\": null"},
    // 0, 1 + i, 1 - i with a conjugate; 0, 1 + i, -1 + 3i with a cube; and 1 + i, 1 + 2i with the constant 1
    {"hadal orbit --re 1 --im 1 --formula tricorn --csv", "2,1,-1,"},
    {"hadal orbit --re 1 --im 1 --power 3 --csv", "2,-1,3,"},
    {"hadal orbit --re 1 --im 1 --steps '^2, ^3' --csv", "2,-1,3,"},
    {"hadal orbit --re 1 --im 1 --julia 1,0 --csv", "1,1,2,"},
    {"hadal orbit --re -1 --svg a.svg; cat a.svg", "<svg"},

    {"hadal recolor s.exr -o - --depth 16 --threads 1 | scene_in -", "depth = 16"},
    {"hadal recolor s.exr -o - --no-boundary | scene_in -", "boundary = false"},
    {"! hadal recolor s.exr --memory 1K", "the limit is 1 KB"},

    {"hadal convert s.toml - --no-boundary", "boundary = false"},

    {"hadal zoom s.toml -o f --fps 3 --seconds 2; ls f | tail -n 1", "frame_000005.png"},
    {"hadal zoom s.toml -o f --frames 2:4; ls f | xargs", "frame_000002.png frame_000003.png\n"},
    {"hadal zoom s.toml -o f --frames :3 --exact --stats", "exact frames       3"},
    {"hadal zoom deep.toml -o f --zoomasm --frames :1 --no-cache; ls f", ".exr"},
    {"hadal zoom s.toml -o a.mp4 --frames :3 --crf 33; cat a.mp4", "crf=33"},
    {"hadal zoom s.toml --frames :3 --draft; ls", "s-draft.mp4"},
    {"ffmpeg -v error -f lavfi -i sine=d=1 t.wav; hadal zoom s.toml -o a.mp4 --fps 3 --audio t.wav; ffprobe a.mp4",
     "Audio: aac"},
    {"hadal zoom s.toml -o a.mp4 --frames :3 --size 16x16 --bits 10; ffprobe a.mp4", "hevc (Main 10)"},
    {"hadal zoom s.toml -o a.mp4 --frames :3 --codec vp9; ffprobe a.mp4", "Video: vp9"},
    {"hadal zoom s.toml -o a.mp4 --frames :3 --effort slowest; cat a.mp4", "me=umh"},
    {"hadal zoom deep.toml -o f --fps 1 --frames 9:10; hadal zoom deep.toml -o g --fps 1 --frames 9:10 --shutter 90; "
     "cmp <(ffmpeg -v error -i f/* -f md5 -) <(ffmpeg -v error -i g/* -f md5 -) || true",
     "differ"},
    {"hadal zoom s.toml -o f --frames :1; hadal zoom s.toml -o g --frames :1 --show-zoom; "
     "cmp <(ffmpeg -v error -i f/* -f md5 -) <(ffmpeg -v error -i g/* -f md5 -) || true",
     "differ"},
    {"mkdir f; echo >f/frame_000000.png; hadal zoom s.toml -o f --frames :1 --overwrite; head -c 4 f/*", "PNG"},
    {"hadal zoom s.toml -o f --frames :1 --progress json", R"("event":"done")"},
    {"hadal zoom s.toml -o f --frames :1 --no-boundary --threads 1 --instructions baseline; scene_in f/*",
     "boundary = false"},
    {"! hadal zoom -o f --memory 1K", "the limit is 1 KB"},

    // The minibrot of period 3 is at -1.7548776662...
    {"hadal find --json" + view, R"("re": "-1.7548776662)"},
    {"hadal find --re -1.75 --zoom 20 -o a.toml --to-zoom 1e9 --no-cache; cat a.toml", "zoom = \"1e9\""},
    {"hadal find --re -1.75 --zoom 20 --stop-at 0 --instructions baseline", "zoom = \"20\""},
    // That of z^3 + c with period 2 is at i.
    {"hadal find --re 0.01 --im 0.99 --zoom 20 --formula mandelbrot --power 3 --julia none --json", "\"period\": 2,"},
    {"hadal find --re 0.01 --im 0.99 --zoom 20 --steps ^3 --stretch 2 --stretch-angle 9 --json", "\"period\": 2,"},
    {"hadal find --island --json", "\"period\": 3,"},
    {"hadal find --re 0 --im 1 --zoom 1000 --misiurewicz --json", "\"preperiod\": 2,"},
    {"! hadal find deep.toml --misiurewicz --memory 1", "outgrew the memory"},

    {"hadal explore --port 0 --no-open" + view + colors + " --no-boundary >address & served $!; cat address",
     "http://127.0.0.1:"},
    {"hadal convert - - --formula tricorn --re -1 --im 0 --zoom 100 --stretch auto", "stretch = 1.73205\n"},
    {"hadal explore --port 0 --no-open" + formula + " >address & served $!; cat address", "http://127.0.0.1:"},
    {"hadal explore --port 0 --no-open" + steps + " >address & served $!; cat address", "http://127.0.0.1:"},
};

// These print the scene that they were given, with every key flag that they take.
const std::vector<std::string> scene_printers{
    "hadal render -o a.png" + view + colors + "; scene_in a.png",
    "hadal recolor s.exr -o a.png" + colors + "; scene_in a.png",
    "hadal convert - -" + view + colors,
    "hadal zoom -o f --seconds 1 --frames 59:" + view + colors + "; cat f/*",
    "hadal render s.toml -o a.png" + formula + "; scene_in a.png",
    "hadal render s.toml -o a.png" + steps + "; scene_in a.png",
    "hadal convert - -" + formula,
    "hadal convert - -" + steps,
    "hadal zoom s.toml -o f --seconds 1 --frames 59:" + formula + "; cat f/*",
    "hadal zoom s.toml -o f --seconds 1 --frames 59:" + steps + "; cat f/*",
};

// hadal reads an image only as far as its scene, so the rest is drained, or its writer might find the pipe broken.
constexpr const char* preamble = R"(
scene_in() { hadal convert "$1" -; [[ $1 != - ]] || cat >/dev/null; }
served() { until [[ -s address ]]; do kill -0 "$1"; sleep 0.01; done; kill "$1"; wait "$1" || [[ $? == 130 ]]; }
)";

struct Studio : Folder {
  Studio() {
    write("s.toml",
          "[iteration]\nlimit = 50\n[image]\nwidth = 12\nheight = 8\nsamples = 2\nadaptive = true\n[color]\nboundary = "
          "true");
    write("deep.toml", "[view]\nre = 0\nim = 1\nzoom = 1e30\n[image]\nwidth = 12\nheight = 8");
    REQUIRE(run(*this, "render s.toml -o s.exr").status == 0);
  }
};

std::string output_of(const std::string& script) {
  const Outcome outcome = run_script(Studio(), preamble + script);
  CAPTURE(script, outcome.err);
  CHECK(outcome.status == 0);
  return outcome.out + outcome.err;
}

std::vector<std::string> words_in(const std::string& text) {
  std::istringstream stream(text);
  return {std::istream_iterator<std::string>(stream), {}};
}

// Those that follow `hadal COMMAND` in a script.
void add_flags(const std::string& script, const std::string& command, std::set<std::string>& flags) {
  for (std::size_t start = 0; (start = script.find("hadal " + command, start)) != std::string::npos; ++start) {
    for (const std::string& word : words_in(script.substr(start, script.find_first_of(";|&", start) - start))) {
      if (word == "-o" || word.starts_with("--")) flags.insert(word.substr(0, word.find('=')));
    }
  }
}

std::set<std::string> flags_in_help(const std::string& command) {
  std::set<std::string> flags;
  std::istringstream lines(run(Folder(), command + " --help").out);
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("  -") && !has(line, "--help")) flags.insert(words_in(line).front());
  }
  return flags;
}

TEST_CASE("Each flag does what it is promised to") {
  for (const Use& use : uses) {
    const std::string output = output_of(use.script);
    CAPTURE(use.script, output, use.evidence);
    CHECK(has(output, use.evidence));
  }
}

TEST_CASE("Each flag for a key sets that key") {
  for (const std::string& script : scene_printers) {
    const std::string output = output_of(script);
    for (const KeyFlags* flags : {&view_flags, &formula_flags, &steps_flag, &color_flags}) {
      for (const KeyFlag& each : *flags) {
        CAPTURE(script, each.flag);
        if (has(script, each.flag)) CHECK(has(output, each.line + '\n'));
      }
    }
  }
}

TEST_CASE("The flags in the help are those that are tested above, and the manual has them all") {
  const std::string manual = manual_text();
  for (const std::string& command : command_names()) {
    CAPTURE(command);
    std::set<std::string> tested;
    for (const Use& use : uses) add_flags(use.script, command, tested);
    for (const std::string& script : scene_printers) add_flags(script, command, tested);
    CHECK(flags_in_help(command) == tested);
    for (const std::string& flag : tested) {
      CAPTURE(flag);
      CHECK((has(manual, '`' + flag + '`') || has(manual, '`' + flag + ' ')));
    }
  }
}

}  // namespace
}  // namespace hadal::detail::test
