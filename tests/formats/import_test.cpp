#include <fmt/core.h>
#include <zlib.h>

#include <cmath>
#include <numbers>

#include "engine/image_files/png_text.hpp"
#include "engine/scene/palettes.hpp"
#include "engine/scene_formats/exporters.hpp"
#include "engine/shading/shader.hpp"
#include "engine/storage/records.hpp"
#include "tests/catch.hpp"
#include "tests/files.hpp"
#include "tests/formats/reading.hpp"

namespace hadal::detail::test {
namespace {

using namespace std::string_literals;

const std::string f3 = "program = \"fraktaler-3\"\n";
const std::string rust = "real = \"-7.5e-01 \"\nimag = \"0.125\"\nzoom = \"0.5E3\"\niterations = 10000000000\n";
const std::string imagina = "Formula: Mandelbrot\nLocation:\n\tRe: -0.c\n\tIm: 0.2e\n";

// Centre, zoom, rotation, flip and limit.
std::string location_in(const std::string& bytes, const std::string& name = "a") {
  const Scene scene = scene_in(bytes, name);
  const View& view = scene.view;
  return fmt::format("{} {} {} {:.6g} {} {}", view.re.text(), view.im.text(), view.zoom.text(), view.rotation + 0.0,
                     view.flip, scene.iteration.limit.value_or(0));
}

TEST_CASE("Each format's location comes out as its program shows it") {
  const auto [text, location] = GENERATE(table<std::string, std::string>({
      {kalles_view, "-0.75 0.125 1e14 0 true 0"},
      {kalles_view + "IterDiv: 1\nreal: 1\nimag: 1\nMultiColors: \n", "-0.75 0.125 1e14 0 true 200"},
      {kalles_view + "Iterations: 9\nRotateAngle: 30\nRotate: 1\n", "-0.75 0.125 1e14 30 true 9"},
      {kalles_view + "RotateAngle: 30\nImagPointsUp: 1\n", "-0.75 0.125 1e14 -30 false 0"},
      {kalles_view + "Rotate: 0.78539816\nRatio: 360", "-0.75 0.125 1e14 -45 true 0"},
      {kalles_view + "Rotate: 30", "-0.75 0.125 1e14 30 true 0"},
      {kalles_view + "Rotation: 30 degrees\nFormula: Mandelbrot\nExponent: 2", "-0.75 0.125 1e14 30 true 0"},
      {"Re: 0\nIm: 0.1318259042\n\n2019\nZoom: 2.51234E10\n\n2\nIterations: 10000000\n\n1",
       "0 0.1318259042 25123400000 0 true 10000000"},
      {"Re: 0\nIm: 0.5" + std::string(40, '0') + "\n\n1\nZoom: 1", "0 0.5" + std::string(40, '0') + "1 1 0 true 0"},
      {"Re: 3 new locations\nRe: 1\nIm: 2\nZoom: 8.\nRe: nice one", "1 2 8 0 true 0"},
      {"Try Re: 1 and Im: 2, zoom: 8e0 and tell me", "1 2 8 0 true 0"},
      {kalles_view + "3 hours to render", "-0.75 0.125 1e14 0 true 0"},
      {kalles_view + "Iterations: 9\nMin iterations: 5\nI stopped at zoom: 1e5", "-0.75 0.125 1e14 0 true 9"},
      {kalles_view + "Skipped iterations: 5\nJulia: false", "-0.75 0.125 1e14 0 true 0"},
      {"An embedded Julia Re: 1\nIm: 2\nwith zoom: 8\nMax iterations: 9", "1 2 8 0 true 9"},
      {kalles_view + "Max iterations: 9000, min iterations: 5", "-0.75 0.125 1e14 0 true 9000"},
      {"Reference Re: 1 Im: 2 Total zoom: 8 Min iterations: 5", "1 2 8 0 true 0"},
      {kalles_view + "Max Iter: 9 or so", "-0.75 0.125 1e14 0 true 9"},
      {"a { reset center-mag 1/2/4 }", "1 2 8 0 false 150"},
      {"a { center-mag=1/2/4 }\nfrm:f {\nre = 0.5\nim = 0.25\nzoom = 3\n}", "1 2 8 0 false 150"},
      {"comment {\nFormula: the usual\nColors: mine\n}\na { center-mag=1/2/4 }", "1 2 8 0 false 150"},
      {"# a { center-mag=0/0/1 }\n[view]\nre = 1\nzoom = 8", "1 0 8 0 false 0"},
      {kalles_view + "Ed", "-0.75 0.125 1e14 0 true 0"},
      {"[iteration]\nlimit = 250.000\n[view]\nre = 1\nzoom = 8.000", "1 0 8 0 false 250"},
      {"a { type=mandelfp center-mag=0/0/4 }", "0 0 8 0 false 150"},
      {kalles_view + "FractalType: 1\nUseHybridFormula: 1\nHybridFormula: 0/1|0,0,0,0,2,1,0;0,0,0,0,0,0,0;0",
       "-0.75 0.125 1e14 0 true 200"},
      {"Re: my find\nLook:\n[code]Re = -0.75\n> Im = 0.125i\nZoom = 10^14[/code]\nbye", "-0.75 0.125 1e14 0 true 0"},
      {"It is at real: -0.75, imag: 0.125; zoom: 8 iterations: 9", "-0.75 0.125 8 0 true 9"},
      {f3 + "colour.shader = '''\ncolor.r = 1;\n'''", "0 0 1 0 false 1024"},
      {"Re = “1”\nIm = “2”\nZoom = “3”", "1 2 3 0 true 0"},
      {f3, "0 0 1 0 false 1024"},
      {"[location]\nreal = \"\"\"\n0.1\\\n2\\\n\"\"\"\nzoom = \"1e400\"\n[render]\nx = 1", "0.12 0 1e400 0 false 1024"},
      {"transform.rotate = 30.0\nbailout.iterations = 9\n[[formula]]\npower = 2\n[[formula]]\nopcodes = \"sqr add\"",
       "0 0 1 30 false 9"},
      {"transform = {rotate = 30.0, reflect = true}", "0 0 1 -30 true 1024"},
      {rust + "rotate = -50", "-0.75 0.125 500 -50 true 10000000000"},
      {"[Location]\nREAL = 1 # one\nimag = \"2\"\nzoom = 3\ndepth = 7\ndepth = 8\n2:depth = 9\n[image]\ndepth = 1",
       "1 2 3 0 false 8"},
      // 0x0.2e is 46 / 256, and 2 / (2 * 16^-11) is 2^44.
      {imagina + "\tSize: 2@-11\n\tIterations: 9\n", "-0.75 0.1796875 17592186044416 0 false 9"},
      {"a { center-mag=+0.5/-1e-002/4/1/30 maxiter=9 }", "0.5 -0.01 8 -30 false 9"},
      {"a { center-mag=0/0/4/-1/30 }", "0 0 8 150 true 150"},
      {"a { center-mag=0/0/-4 }", "0 0 8 180 false 150"},
      {"; { no }\nfrm:f { z = 0 }\na { reset ; }\n TYPE = Mandel corners=-2/2/-1/1.\\\n  5 }",
       "0 0.25 1.6 0 false 150"},
      {"a { corners=0/4/0/2/4/0 reset corners=1/4/4/0/4/0 }", "2.5 2 1.33333333333333 90 false 150"},
      {"a { corners=0/4e-400/2e-400/0 }", "2e-400 1e-400 2e400 0 true 150"},
  }));
  CAPTURE(text);
  CHECK(location_in(text) == location);
}

TEST_CASE("What hadal cannot read is refused by name, and so is a file that is cut off or past a limit") {
  const std::string hybrid = "UseHybridFormula: 1\nHybridFormula: 0/1|";
  const auto [text, cause] = GENERATE_COPY(table<std::string, std::string>({
      {kalles_view + "Power: 3",
       "a:4: hadal reads only the Mandelbrot set z^2 + c from this kind of file, not power 3"},
      {kalles_view + "Formula: Burning Ship", "not \"Burning Ship\""},
      {kalles_view + "Fractal: Julia", "not \"Julia\""},
      {kalles_view + "Type: Burning Ship", "not \"Burning Ship\""},
      {kalles_view + "Mode: Julia", "not \"Julia\""},
      {kalles_view + "Julia: true", "not a Julia set"},
      {"Julia Re: -0.8\nJulia Im: 0.156\nZoom: 1", "not a Julia set"},
      {kalles_view + "Zoom: 8", "a:4: a second Zoom"},
      {kalles_view + "Iterations: 10000000\n2019", "limit must be"},
      {"Re: 0\nIm: 0.1318\n2019\nZoom: 1", "im must be"},
      {kalles_view + "Exponent: 3", "not power 3"},
      {kalles_view + "Rotate: 0.5", "could be radians"},
      {kalles_view + "Iterations: 250.000", "could be a decimal point"},
      {kalles_view + "Iterations: 5 million", "limit must be"},
      {"Re: 0\nIm: 0\nZoom: 1.5e10 20", "zoom must be"},
      {"[view]\nzoom = 2.51234E10\n\n2", "zoom must be"},
      {"[location]\nre = \"1\"\nim = \"1\"\nzoom = \"8\"", "unknown"},
      {"[veiw]\nzoom = 8\n[transform]\nrotate = 30", "unknown"},
      {"[transform]\nrotation = 30", "unknown"},
      {"re=1\nim=1\nzoom=8\nrotation=30\nflip=false", "unknown"},
      {"re=1\nim=1\nzoom=8\nname='tricorn'", "unknown"},
      {"re=1\nim=1\nzoom=8\nsteps=['^3']", "unknown"},
      {"re=1\nim=1\nzoom=8\njulia_re=0\njulia_im=1", "unknown"},
      {"# Reef\nre = \"1\"\nim = \"1\"\nzoom = \"8\"", "unknown"},
      {"FractalType: 1", "the Burning Ship"},
      {"FractalType: 24", "FractalType 24"},
      {kalles_view + "SeedI: 0.1", "seed"},
      {hybrid + "0,0,0,1,2,1,0;0,0,0,0,0,0,0;0", "the Mandelbar"},
      {hybrid + "0,0,0,0,2,1,0;0,0,0,0,0,0,0;0/1|1,1,0,0,2,1,0;0,0,0,0,0,0,0;0", "a hybrid"},
      {f3 + "[[formula]]\nabs_x = true\nabs_y = true", "the Burning Ship"},
      {f3 + "[[formula]]\nopcodes = \"store sqr mul add\"", "power 3"},
      {f3 + "[[formula]]\nopcodes = \"sqr absx add\"", "absx"},
      {f3 + "[[formula]]\n[[formula]]\nneg_y = true", "a hybrid"},
      {rust + "fractal_type = \"BurningShip\"", "the Burning Ship"},
      {rust + "fractal_power = 3", "power 3"},
      {"Formula: Tricorn\nLocation:", "Tricorn"},
      {"a { reset centre-mag=0/0/9 }", "gives no place"},
      {"a { center-mag= maxiter=9 }", "gives no place"},
      {"a { type=julia }", "a Julia set"},
      {"a { type=mandel params=0/0.1 }", "params"},
      {"a { reset invert=1/0/0 }", "invert"},
      {"a { 3d=yes }", "3d"},
      {"Re: -0.75\nIm: 0.1", "a: Zoom is missing; is the file cut off?"},
      {imagina, "Size is missing"},
      {"[location]\n", "real is missing"},
      {"\na { reset maxiter=1", "a:2: the entry \"a\" is cut off"},
      {kalles_view + "Colors: 1,2,3,4", "a:4: Colors must be 1 to 1024 colours"},
      {kalles_view + "Colors: 1,2,256", "from 0 to 255"},
      {kalles_view + "Re: 0.5", "a:4: a second location"},
      {kalles_view + "Iterations: 2e15", "a:4 (Iterations): limit must be"},
      {kalles_view + "RotateAngle: nan", "a:4: RotateAngle must be"},
      {imagina + "Size: 0\nIterations: 1", "Size must be greater than 0"},
      {imagina + "Size: @inf@\nIterations: 1", "hexadecimal"},
      {imagina + "Size: 1@-99999999999999999999\nIterations: 1", "within the limits"},
      {imagina + "Re: 1@-500001\nSize: 1\nIterations: 1", "no digit beyond"},
      {"a { center-mag=0/0/0 }", "a:1 (center-mag): zoom must be"},
      {"a { corners=0/1/2/2 }", "not empty"},
      {"a { corners=0/1/1e-999999999999/1 }", "no digit beyond"},
      {"a { colors=000<4294967295>zzz }", "up to 256 colours"},
      {"1 2 3\n4 5", "a:2: a colour must be three numbers"},
      {"re = \"0\"\nim = \"1\"", "did you mean \"re\" in [view]?"},
      {"\x01\x02\x00\x03"s, "binary"},
      {"\xffIMPV\r\n\0"s, "save the location as .imt"},
  }));
  CAPTURE(text);
  CHECK_THAT(error_in(text),
             Catch::Matchers::Predicate<std::string>(
                 [wanted = cause](auto& error) { return error.find(wanted) != std::string::npos; }, cause));
}

TEST_CASE("A table [formula] is Fraktaler 3's only beside something else of that program") {
  for (const std::string native :
       {"[formula]\npower = 3", "formula.power = 3\nimage.height = 9", "formula = {power = 3}",
        "formula = {name = 'tricorn', power = 3}", "[formula]\nsteps = ['^3']"}) {
    CAPTURE(native);
    CHECK(scene_in(native).iteration.formula.written().steps[0].degree == 3);
  }
  for (const std::string start :
       {"[[formula]]\n", "program = 'fraktaler-3'\nformula.", "location.zoom = 4\n[formula]\n",
        "bailout.iterations = 9\nformula.", "transform.rotate = 0.0\ntransform.stretch_angle = 9.0\n[formula]\n",
        "image.subframes = 1\nformula.", "[formula]\nabs_x = false\n"}) {
    CAPTURE(start);
    CHECK(scene_in(start + "power = 2").image.width == 1024);
    CHECK(error_in(start + "power = 3").ends_with("not power 3"));
  }
  // Read as that program's, it would silently be the Mandelbrot set.
  CHECK(error_in("location.zoom = '4'\nformula.name = 'tricorn'").starts_with("a:1: unknown key"));
}

TEST_CASE("What is dropped gets one warning") {
  const auto [text, warning] = GENERATE(table<std::string, std::string>({
      {kalles_view + "StretchAmount: 0.5\nUseOpenGL: 1\nColors: 1,2,3,\nSlopes: 1",
       "drops the skew and the shader; it only approximates the slopes"},
      {f3 + "transform.stretch_amount = 5.0\ncolour.shader = \"f() { }\"", "drops the skew and the shader"},
      {"a { center-mag=0/0/1/2/0/5 outside=summ }", "drops the stretch, the skew and outside=summ"},
      {kalles_view + "Type: embedded Julia\nDepth: 5000", "drops Type \"embedded Julia\" and Depth"},
      {"a { corners=0/4/0/3/1/0 }", "drops the stretch and the skew"},
      {"real = \"0\"\nimag = \"1\"", "assumes zoom = 1 and iterations = 1000, which the file lacks"},
  }));
  CHECK(read_scene_bytes(text, "a").warnings == std::vector{"a: hadal " + warning});
  CHECK(read_scene_bytes(kalles_view + "Ratio: 381\nStretchAmount: 0\nColors: 1,2,3,", "a").warnings.empty());
}

TEST_CASE("An entry of a Fractint file is chosen by name, and finds its map beside the file alone") {
  const Folder folder;
  const std::string entries = "one two { maxiter=1 colors=@../C.MAP }\n#2 { maxiter=2 }";
  folder.write("é #.par", entries);
  folder.write("c.map", "1 2 3\n4 5 6 the inside");
  const auto scene = [&](const std::string& name) { return make_scene(read_scene_file(folder.path(name)).settings); };
  CHECK(scene("é #.par##2").iteration.limit == 2);
  CHECK(scene("é #.par#One Two").color.interior == SrgbBytes{4, 5, 6});
  CHECK(error_from([&] { scene("é #.par"); }).ends_with("#NAME from one two, #2"));
  CHECK(error_from([&] { scene("é #.par#3"); }).ends_with("has no entry \"3\"; it has one two, #2"));
  folder.write("é #.par#3", "iteration.limit = 3");
  CHECK(scene("é #.par#3").iteration.limit == 3);

  const SceneFile dropped = read_scene_bytes(entries, folder.path("é #.par#one two"));
  CHECK(make_scene(dropped.settings).color == ColorSettings{});
  CHECK(dropped.warnings.size() == 1);
}

TEST_CASE("An empty file is the whole set only if it may be a native scene") {
  CHECK(error_in("", "a.toml") == "accepted");
  for (const char* name : {"a.KFR", "a.kfp", "a.f3.toml", "a.ini", "a.imt", "a.par", "a.map", "a.png"}) {
    CHECK(error_in("\n", name) == name + ": the file is empty"s);
  }
}

// The red of a point, from 0 to 255, in a picture of 640x360.
double red_of(const ColorSettings& color, double smooth, double whole, float distance) {
  const float zero = 0;
  Rgb rgb{};
  Shader(color, {}, 360).shade({{&smooth, 1}, {&whole, 1}, {&distance, 1}, {&zero, 1}}, {&rgb, 1});
  return 255 * light_to_srgb(rgb.r);
}

TEST_CASE("Kalles Fraktaler's colours follow its own formulas") {
  constexpr double smooth = 1000.25;
  constexpr float distance = 0.1F;
  const double v = smooth - 1 + std::log2(std::log2(10000));
  const auto [keys, f] = GENERATE_COPY(table<std::string, double>({
      {"ColorMethod: 0", v},
      {"Flat: 1", 1003},
      {"BailoutRadiusPreset: 3\nBailoutRadiusCustom: 16", smooth + 1},
      {"ColorMethod: 1", std::sqrt(v)},
      {"ColorMethod: 2", std::cbrt(v)},
      {"ColorMethod: 3", std::log(v)},
      {"ColorMethod: 11", std::pow(v, 0.25)},
      {"ColorMethod: 5\nDifferences: 7", 1 / distance},
      {"ColorMethod: 7\nDifferences: 7", std::log(1 + 1 / distance)},
      {"ColorMethod: 8\nDifferences: 3", std::sqrt(2 * std::sqrt(2) / (distance * std::log(2)))},
  }));
  CAPTURE(keys);
  // Black to red and back is one cosine.
  const std::string text = "Power: 3\nColors: 0,0,0,0,0,255,\nIterDiv: 0.03\nColorOffset: 100\n" + keys;
  const double red = 255 * (1 - std::cos(2 * std::numbers::pi * (f / 0.03 + 100) / 1024)) / 2;
  const ColorSettings color = make_scene(read_palette_bytes(text, "a").settings).color;
  CHECK(std::abs(red_of(color, smooth, 1004, distance) - red) < 0.5);
}

TEST_CASE("Bands keep their colours in a .kfr") {
  const int bands = GENERATE(3, 12, 255);
  Scene scene =
      scene_in("[color]\nsource = 'bands'\ntransfer = 'linear'\ninterpolation = 'none'\n[iteration]\nlimit = 9");
  scene.color.density = 1.0 / bands;
  for (int band = 0; band < bands; ++band) scene.color.stops.push_back({{static_cast<std::uint8_t>(band), 0, 0}, {}});
  const ColorSettings back = scene_in(kalles_text(scene).text).color;
  for (int count = 1; count <= 2 * bands; ++count) {
    CAPTURE(bands, count);
    REQUIRE(std::lround(red_of(back, 0, count, 1)) == count % bands);
  }
}

TEST_CASE("Fractint's and rust-fractal's colours land on their counts") {
  // 0, then two steps to z, which is 63 and so 255; A is 10 and so 40.
  const ColorSettings fractint = scene_in("a { inside=4 colors=000<2>z00A_`#0a0000 }").color;
  CHECK(fractint.interior == SrgbBytes{40, 146, 150});
  for (const auto& [count, red] : {std::pair{1, 85}, {2, 170}, {3, 255}, {5, 10}, {6, 40}, {255, 40}, {256, 85}}) {
    CHECK(std::lround(red_of(fractint, 0, count, 1)) == red);
  }
  const ColorSettings fractal =
      scene_in("palette = [9,0,0, 200,0,0, 9,0,0]\npalette_iteration_span = 50.0\npalette_offset = 0.25").color;
  CHECK(std::lround(red_of(fractal, 37.5, 0, 1)) == 9);
  CHECK(std::lround(red_of(fractal, 62.5, 0, 1)) == 200);
}

TEST_CASE("A palette is the colours of any file, and a .kfp is nothing else") {
  const std::string palette = kalles_view + "FractalType: 7\nColors: 1,2,3,\nInteriorColor: 4,5,6,";
  CHECK(scene_in(palette, "a.kfp").view.zoom == scene_in("").view.zoom);
  CHECK(scene_in(palette, "a.kfp").color.interior == SrgbBytes{6, 5, 4});
  CHECK(read_palette_bytes("view.zoom = 0\ncolor.offset = 1", "a").settings.size() == 1);
  CHECK(error_from([] { read_palette_bytes(kalles_view, "a"); }) == "a: holds no colours that hadal can read");
}

std::string bytes_of(std::size_t number, std::initializer_list<int> shifts) {
  std::string bytes;
  for (const int shift : shifts) bytes += static_cast<char>(number >> shift);
  return bytes;
}

std::string chunk(const std::string& type, const std::string& data) {
  return bytes_of(data.size(), {24, 16, 8, 0}) + type + data + bytes_of(checksum_of(type + data), {24, 16, 8, 0});
}

std::string png_with(const std::string& chunks) {
  return std::string(png_signature) + chunk("IHDR", "\0\0\0\1\0\0\0\1\x08\2\0\0\0"s) +
         chunk("IDAT", std::string(20'000, 'x')) + chunks + chunk("IEND", "");
}

std::string packed(const std::string& text) {
  uLongf size = compressBound(text.size());
  std::string bytes(size, '\0');
  compress2(reinterpret_cast<Bytef*>(bytes.data()), &size, reinterpret_cast<const Bytef*>(text.data()), text.size(), 1);
  return bytes.substr(0, size);
}

std::string exr_with(const std::string& name, const std::string& text) {
  return "\x76\x2f\x31\x01\2\0\0\0Iterations\0int\0\4\0\0\0\0\0\0\0"s + name + "\0string\0"s +
         bytes_of(text.size(), {0, 8, 16, 24}) + text + '\0';
}

std::string jpeg_comment(const std::string& text) { return "\xff\xfe" + bytes_of(text.size() + 2, {8, 0}) + text; }

TEST_CASE("An image gives the location that it holds") {
  const std::string comment = chunk("tEXt", "comment\0"s + kalles_view);
  for (const std::string& image : {
           png_with(chunk("tEXt", "Title\0Re: 1"s) + comment),
           png_with(chunk("zTXt", "Comment\0\0"s + packed(kalles_view))),
           png_with(chunk("iTXt", "Comment\0\1\0en\0\0"s + packed(kalles_view))),
           exr_with("KallesFraktaler2+", kalles_view),
           "\xff\xd8" + jpeg_comment(kalles_view.substr(0, 7)) + jpeg_comment(kalles_view.substr(7)) + "\xff\xda..",
       }) {
    CHECK(location_in(image) == location_in(kalles_view));
  }
  CHECK(scene_in(exr_with("Fraktaler3", f3)).iteration.limit == 1024);
  CHECK(scene_in(png_with(comment + chunk("iTXt", "hadal\0\0\0\0\0view.zoom = 7"s))).view.zoom == Decimal(7));

  std::string damaged = png_with(comment);
  damaged[damaged.find("0.75")] = '1';
  CHECK(error_in(damaged) == "a: the image's text is damaged");
  CHECK(error_in(png_with(comment).substr(0, 9000)) == "a: the image is cut off");
  CHECK(location_in(png_with(comment).substr(0, png_with(comment).size() - 12)) == location_in(kalles_view));
  CHECK(location_in(png_with(chunk("gAMA", "bad") + chunk("prIv", "x") + comment)) == location_in(kalles_view));
  CHECK(error_in(std::string(png_signature) + chunk("IDAT", "x")).starts_with("a: the image is damaged: "));
  CHECK(error_in(png_with(chunk("tEXt", "hadal\0"s + std::string(max_text_size, ' ')))).ends_with("limit of 16 MB"));
  CHECK(error_in(png_with("")).starts_with("a: the image holds no location"));
  CHECK(error_in(png_with(chunk("tEXt", "Comment\0Holiday"s))) == "a: the image's comment is no location: \"Holiday\"");
  CHECK(error_in(png_with(chunk("zTXt", "hadal\0\0"s + packed(std::string(max_text_size + 1, ' '))))) ==
        "a: the image's text is larger than the limit of 16 MB");
}

}  // namespace
}  // namespace hadal::detail::test
