#include "cli/arguments.hpp"

#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <functional>

#include "cli/arithmetic_names.hpp"
#include "cli/memory.hpp"
#include "engine/errors.hpp"
#include "engine/scene/values.hpp"
#include "engine/text.hpp"
#include "engine/verify/verify.hpp"

namespace hadal {
namespace {

constexpr const char* examples = R"(Examples:
  hadal render dive.toml --size 3840x2160 --samples 4 -o dive.png
  hadal render --re 0 --im 1 --zoom 1e100
  hadal info dive.toml --json
  hadal verify dive.toml --probes 1000
  hadal orbit --re -0.12 --im 0.75 --limit 20)";

using Reader = std::function<void(const std::string&)>;

CLI::Option* add_option(CLI::App& app, const std::string& flags, const std::string& type, const std::string& help,
                        const Reader& read) {
  return app.add_option_function<std::string>(flags, read, help)->type_name(type);
}

Reader path_reader(const std::string& flag, std::optional<std::string>& path) {
  return [flag, &path](const std::string& text) {
    if (text.empty()) throw InputError(flag + ": the file name is empty");
    path = text;
  };
}

void read_size(const std::string& text, Settings& overrides) {
  const std::size_t cross = text.find_first_of("xX");
  if (cross == std::string::npos) refuse({"size", text, "--size"}, "WIDTHxHEIGHT, such as 1920x1080");
  overrides.push_back({"image.width", text.substr(0, cross), "--size"});
  overrides.push_back({"image.height", text.substr(cross + 1), "--size"});
}

std::optional<Arithmetic> read_arithmetic(const std::string& text) {
  if (text == "auto") return {};
  const auto* found = std::find(arithmetic_names.begin(), arithmetic_names.end(), text);
  if (found == arithmetic_names.end()) {
    refuse({"arithmetic", text, "--arithmetic"}, "auto, float, double, perturbation or mpfr");
  }
  return static_cast<Arithmetic>(found - arithmetic_names.begin());
}

InstructionSet read_instructions(const std::string& text) {
  const auto* found = std::find(instruction_set_names.begin(), instruction_set_names.end(), text);
  if (found == instruction_set_names.end()) {
    refuse({"instructions", text, "--instructions"}, "baseline, sse4, avx2, avx512 or avx512ifma");
  }
  return std::min(static_cast<InstructionSet>(found - instruction_set_names.begin()), best_instruction_set());
}

Reader setting_reader(const char* flag, const char* key, Settings& settings) {
  return [flag, key, &settings](const std::string& text) { settings.push_back({key, text, flag}); };
}

void add_overrides(CLI::App& app, Settings& overrides) {
  const auto add_override = [&](const char* flag, const char* key, const char* type, const char* help) {
    add_option(app, flag, type, help, setting_reader(flag, key, overrides));
  };
  add_override("--re", "view.re", "X", "Real part of the centre");
  add_override("--im", "view.im", "Y", "Imaginary part of the centre");
  add_override("--zoom", "view.zoom", "Z", "The view is 4/Z high");
  add_override("--rotation", "view.rotation", "DEGREES", "Turn the view anticlockwise");
  add_override("--limit", "iteration.limit", "N|auto", "Iteration limit");
  add_override("--escape-radius", "iteration.escape_radius", "R", "Escape radius, 2 or more");
  add_option(app, "--size", "WxH", "Size in pixels", [&overrides](const auto& text) { read_size(text, overrides); });
  add_override("--samples", "image.samples", "N", "Samples per pixel, for antialiasing");
}

void add_scene_options(CLI::App& app, SceneArguments& scene) {
  add_option(app, "scene", "FILE", "A scene file, or - for standard input; without one, the whole set",
             path_reader("scene", scene.path));
  add_overrides(app, scene.overrides);
}

void add_method_options(CLI::App& app, MethodArguments& method) {
  add_option(app, "--threads", "N", "Threads; by default one for each processor", [&method](const auto& text) {
    method.threads = static_cast<int>(read_integer({"threads", text, "--threads"}, {"1", "4096"}));
  });
  add_option(app, "--arithmetic", "NAME", "auto, float, double, perturbation or mpfr",
             [&method](const auto& text) { method.arithmetic = read_arithmetic(text); });
  add_option(app, "--memory", "SIZE", "Memory to stay within, such as 4G; by default most of what there is",
             [&method](const auto& text) {
               method.memory = read_memory_size({"memory", text, "--memory"});
             });
  add_option(app, "--instructions", "SET", "Use no more than baseline, sse4, avx2, avx512 or avx512ifma",
             [&method](const auto& text) { method.instructions = read_instructions(text); });
}

CLI::App* add_render(CLI::App& parent, RenderCommand& command) {
  CLI::App& app = *parent.add_subcommand("render", "Render one image");
  add_scene_options(app, command.scene);
  add_option(app, "-o", "OUT.png|-", "The picture; by default it is named after the scene",
             path_reader("-o", command.output));
  add_option(app, "--raw", "OUT.npy", "Write the smooth counts; without -o, no picture is made",
             path_reader("--raw", command.raw));
  add_method_options(app, command.method);
  app.add_flag_callback(
      "--no-cache", [&command] { command.cache = false; }, "Neither read nor keep slow reference orbits");
  app.add_flag("--stats", command.stats, "Report times and work on standard error");
  return &app;
}

CLI::App* add_info(CLI::App& parent, InfoCommand& command) {
  CLI::App& app = *parent.add_subcommand("info", "Say what would be rendered, and how");
  add_scene_options(app, command.scene);
  app.add_flag("--json", command.json, "Print JSON");
  return &app;
}

std::int64_t read_probes(const std::string& text) {
  if (text == "all") return all_probes;
  return read_integer({"probes", text, "--probes"}, {"1", "1e12"}, "\"all\" or a whole number");
}

CLI::App* add_verify(CLI::App& parent, VerifyCommand& command) {
  CLI::App& app = *parent.add_subcommand("verify", "Check a fresh render, or given counts, against plain MPFR");
  const auto add_file = [&](const char* flag, const char* type, const char* help, std::optional<std::string>& path) {
    add_option(app, flag, type, help, path_reader(flag, path));
  };
  app.add_option("scenes", command.scenes, "Scene files, or - for standard input; without one, the whole set")
      ->type_name("FILE");
  add_overrides(app, command.overrides);
  add_option(app, "--probes", "N|all", "Pixels to recompute; by default 400",
             [&command](const auto& text) { command.probes = read_probes(text); });
  add_file("--raw", "IN.npy", "Judge these smooth counts, at their size, instead of rendering", command.raw);
  add_file("--save-truth", "FILE|FOLDER", "Keep the recomputed pixels", command.save_truth);
  add_file("--truth", "FILE|FOLDER", "Judge by kept pixels instead of recomputing", command.truth);
  add_file("--map", "OUT.png|FOLDER", "Draw where the probes are right and wrong", command.map);
  add_file("--junit", "OUT.xml", "Write a JUnit report", command.junit);
  app.add_flag("--json", command.json, "Print JSON");
  add_method_options(app, command.method);
  return &app;
}

CLI::App* add_orbit(CLI::App& parent, OrbitCommand& command) {
  CLI::App& app = *parent.add_subcommand("orbit", "List the orbit of one point");
  add_option(app, "--re", "X", "Real part of c", setting_reader("--re", "view.re", command.settings))->required();
  add_option(app, "--im", "Y", "Imaginary part of c; by default 0",
             setting_reader("--im", "view.im", command.settings));
  add_option(app, "--limit", "N", "Iteration limit; by default 1000", [&command](const auto& text) {
    command.limit = read_integer({"limit", text, "--limit"}, {"1", "1e15"});
  });
  add_option(app, "--escape-radius", "R", "Escape radius, 2 or more; by default 256",
             setting_reader("--escape-radius", "iteration.escape_radius", command.settings));
  add_option(app, "--digits", "N", "Significant digits; by default 20, or as many as c has",
             [&command](const auto& text) {
               command.digits = read_integer({"digits", text, "--digits"}, {"1", "1e7"});
             });
  add_option(app, "--svg", "OUT.svg", "Plot the orbit", path_reader("--svg", command.svg));
  app.add_flag("--csv", command.csv, "Print CSV");
  app.add_flag("--json", command.json, "Print JSON");
  return &app;
}

}  // namespace

Command parse_arguments(int argc, const char* const* argv) {
  CLI::App app("hadal renders the Mandelbrot set at any depth.", "hadal");
  app.footer(examples);
  app.set_version_flag("--version", "hadal " HADAL_VERSION, "Print the version and exit");
  app.require_subcommand(0, 1);
  RenderCommand render;
  InfoCommand info;
  VerifyCommand verify;
  OrbitCommand orbit;
  const CLI::App* render_app = add_render(app, render);
  const CLI::App* info_app = add_info(app, info);
  const CLI::App* verify_app = add_verify(app, verify);
  const CLI::App* orbit_app = add_orbit(app, orbit);

  try {
    app.parse(argc, argv);
  } catch (const CLI::CallForHelp&) {
    return PrintCommand{app.help()};
  } catch (const CLI::CallForVersion& version) {
    return PrintCommand{fmt::format("{}\n", version.what())};
  } catch (const CLI::ParseError& error) {
    throw InputError(printable(error.what()) + "; see hadal --help");
  }
  if (render_app->parsed()) return render;
  if (info_app->parsed()) return info;
  if (verify_app->parsed()) return verify;
  if (orbit_app->parsed()) return orbit;
  throw InputError("a command is needed: render, info, verify or orbit; see hadal --help");
}

}  // namespace hadal
