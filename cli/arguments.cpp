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

namespace hadal {
namespace {

constexpr const char* examples = R"(Examples:
  hadal render dive.toml --size 3840x2160 --samples 4 -o dive.png
  hadal render --re 0 --im 1 --zoom 1e100
  hadal info dive.toml --json)";

using Reader = std::function<void(const std::string&)>;

void add_option(CLI::App& app, const std::string& flags, const std::string& type, const std::string& help,
                const Reader& read) {
  app.add_option_function<std::string>(flags, read, help)->type_name(type);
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

void add_scene_options(CLI::App& app, SceneArguments& scene) {
  const auto add_override = [&](const char* flag, const char* key, const char* type, const char* help) {
    add_option(app, flag, type, help, [&scene, flag, key](const std::string& text) {
      scene.overrides.push_back({key, text, flag});
    });
  };
  add_option(app, "scene", "FILE", "A scene file, or - for standard input; without one, the whole set",
             path_reader("scene", scene.path));
  add_override("--re", "view.re", "X", "Real part of the centre");
  add_override("--im", "view.im", "Y", "Imaginary part of the centre");
  add_override("--zoom", "view.zoom", "Z", "The view is 4/Z high");
  add_override("--rotation", "view.rotation", "DEGREES", "Turn the view anticlockwise");
  add_override("--limit", "iteration.limit", "N|auto", "Iteration limit");
  add_override("--escape-radius", "iteration.escape_radius", "R", "Escape radius, 2 or more");
  add_option(app, "--size", "WxH", "Size in pixels", [&scene](const auto& text) { read_size(text, scene.overrides); });
  add_override("--samples", "image.samples", "N", "Samples per pixel, for antialiasing");
}

CLI::App* add_render(CLI::App& parent, RenderCommand& command) {
  CLI::App& app = *parent.add_subcommand("render", "Render one image");
  add_scene_options(app, command.scene);
  add_option(app, "-o", "OUT.png|-", "The picture; by default it is named after the scene",
             path_reader("-o", command.output));
  add_option(app, "--raw", "OUT.npy", "Write the smooth counts; without -o, no picture is made",
             path_reader("--raw", command.raw));
  add_option(app, "--threads", "N", "Threads; by default one for each processor", [&command](const auto& text) {
    command.threads = static_cast<int>(read_integer({"threads", text, "--threads"}, {"1", "4096"}));
  });
  add_option(app, "--arithmetic", "NAME", "auto, float, double, perturbation or mpfr",
             [&command](const auto& text) { command.arithmetic = read_arithmetic(text); });
  add_option(app, "--memory", "SIZE", "Memory to stay within, such as 4G; by default most of what there is",
             [&command](const auto& text) {
               command.memory = read_memory_size({"memory", text, "--memory"});
             });
  add_option(app, "--instructions", "SET", "Use no more than baseline, sse4, avx2, avx512 or avx512ifma",
             [&command](const auto& text) { command.instructions = read_instructions(text); });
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

}  // namespace

Command parse_arguments(int argc, const char* const* argv) {
  CLI::App app("hadal renders the Mandelbrot set at any depth.", "hadal");
  app.footer(examples);
  app.set_version_flag("--version", "hadal " HADAL_VERSION, "Print the version and exit");
  app.require_subcommand(0, 1);
  RenderCommand render;
  InfoCommand info;
  const CLI::App* render_app = add_render(app, render);
  const CLI::App* info_app = add_info(app, info);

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
  throw InputError("a command is needed, render or info; see hadal --help");
}

}  // namespace hadal
