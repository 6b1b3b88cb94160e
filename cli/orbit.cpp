#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <memory>
#include <nlohmann/json.hpp>
#include <vector>

#include "cli/commands.hpp"
#include "cli/common/outputs.hpp"
#include "cli/common/progress_bar.hpp"
#include "cli/common/scene_options.hpp"
#include "engine/orbit_listing/plot.hpp"
#include "engine/scene/values.hpp"
#include "engine/storage/output_file.hpp"

namespace hadal::detail {
namespace {

struct OrbitArguments {
  Settings settings;  // The point, the formula and the escape radius, as a scene's.
  std::int64_t limit = 1000;
  std::optional<std::int64_t> digits;
  std::optional<std::string> svg;
  bool json = false;
  bool csv = false;
};

enum class Form { table, csv, json, none };

Form form_of(const OrbitArguments& command) {
  if (command.json && command.csv) throw InputError("--json and --csv exclude each other");
  const bool plot_to_output = command.svg && collide(*command.svg, "-");
  if (plot_to_output && (command.json || command.csv)) {
    throw InputError("--svg and the orbit's list cannot both go to standard output; name a file");
  }
  if (plot_to_output) return Form::none;
  if (command.json) return Form::json;
  return command.csv ? Form::csv : Form::table;
}

OrbitRequest request_of(const OrbitArguments& command) {
  Settings settings{{"view.im", "0", "--im"},
                    {"view.zoom", "1", "--re"}};  // So no part of the view is the formula's own.
  settings.insert(settings.end(), command.settings.begin(), command.settings.end());
  const Scene scene = make_scene({}, settings);
  OrbitRequest request{scene.view.re, scene.view.im, command.limit, scene.iteration.escape};
  request.digits =
      command.digits.value_or(std::max({request.digits, request.re.rough_length(), request.im.rough_length()}));
  request.formula = scene.iteration.formula;
  return request;
}

// The columns are wide enough for a sign and the zeros before the digits of a small number.
std::string table_row(std::string_view n, std::string_view re, std::string_view im, std::string_view modulus,
                      const OrbitRequest& request) {
  const auto aligned = [](std::string_view number) {
    return fmt::format("{}{}", number.starts_with('-') ? "" : " ", number);
  };
  return fmt::format("{0:>{4}}  {1:{5}} {2:{5}}  {3}\n", n, aligned(re), aligned(im), modulus,
                     std::to_string(request.limit).size(), request.digits + 8);
}

std::string json_text(const nlohmann::json& value) { return value.dump(); }

// An orbit may outgrow the memory, and nlohmann-json cannot stream, so it writes the values between fixed brackets.
std::string head(Form form, const OrbitRequest& request) {
  if (form == Form::json) return "{\n  \"orbit\": [";
  return form == Form::csv ? "n,re,im,modulus\n" : table_row("n", "re", "im", "modulus", request);
}

std::string row(Form form, const ListedPoint& point, const OrbitRequest& request) {
  const std::string re = point.re.text();
  const std::string im = point.im.text();
  if (form == Form::json) return fmt::format("{}\n    [{}, {}]", point.n == 0 ? "" : ",", json_text(re), json_text(im));
  if (form == Form::csv) return fmt::format("{},{},{},{}\n", point.n, re, im, point.modulus.text());
  return table_row(std::to_string(point.n), re, im, point.modulus.text(), request);
}

void print_end(Form form, const OrbitEnd& end, const OrbitRequest& request) {
  const auto number = [](std::optional<std::int64_t> value) { return value ? json_text(*value) : json_text(nullptr); };
  if (form == Form::json) {
    print(fmt::format("\n  ],\n  \"count\": {},\n  \"period\": {}\n}}\n", number(end.count), number(end.period)));
  }
  if (form == Form::table) print(describe(end, request.limit) + '\n');
  if (form == Form::csv) fmt::print(stderr, "hadal: the orbit {}\n", describe(end, request.limit));
}

void list_point(const OrbitArguments& command, const std::stop_token& stop) {
  const Form form = form_of(command);
  const OrbitRequest request = request_of(command);
  std::optional<OutputFile> svg;
  if (command.svg) svg.emplace(*command.svg, stop);

  ProgressBar bar;
  Job job;
  job.stop = stop;
  // On a terminal the rows show the progress, and a bar would garble them.
  if (isatty(STDOUT_FILENO) == 0) job = bar.watching(job, "orbit");

  std::vector<Complex> plotted;
  const auto take = [&](const ListedPoint& point) {
    if (form != Form::none) print(row(form, point, request));
    if (plotted.size() < most_plotted_points) plotted.push_back(point.rough);
  };
  if (form != Form::none) print(head(form, request));
  const OrbitEnd end = list_orbit(request, take, job);
  bar.clear();
  print_end(form, end, request);

  if (!svg) return;
  const std::string plot = plot_orbit(request, plotted, end);
  svg->write(plot);
  svg->commit();
}

Options orbit_options(OrbitArguments& command) {
  const Options own{
      required(setting_option("--re", "view.re", "X", "Real part of c, or of z(0) with --julia", command.settings)),
      setting_option("--im", "view.im", "Y", "Its imaginary part; by default 0", command.settings),
      {"--limit", "N", "Iteration limit; by default 1000",
       [&command](const auto& text) {
         command.limit = read_integer({"limit", text, "--limit"}, limit_range);
       }},
      setting_option("--escape-radius", "iteration.escape_radius", "R", "Escape radius, 2 or more; by default 256",
                     command.settings),
      {"--digits", "N", "Significant digits; by default 20, or as many as the point has",
       [&command](const auto& text) {
         command.digits = read_integer({"digits", text, "--digits"}, {"1", "1e7"});
       }},
      path_option("--svg", "OUT.svg", "Plot the orbit", command.svg),
      switch_option("--csv", "Print CSV", command.csv),
      switch_option("--json", "Print JSON", command.json),
  };
  return join({own, formula_options(command.settings)});
}

}  // namespace

Command orbit_command() {
  const auto arguments = std::make_shared<OrbitArguments>();
  return {"orbit", "List the orbit of one point", "hadal orbit --re -0.12 --im 0.75 --limit 20",
          orbit_options(*arguments), [arguments](const auto& stop) { list_point(*arguments, stop); }};
}

}  // namespace hadal::detail
