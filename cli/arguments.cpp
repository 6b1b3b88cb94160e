#include "cli/arguments.hpp"

#include <CLI/CLI.hpp>

#include "cli/outputs.hpp"
#include "engine/errors.hpp"
#include "engine/text.hpp"

namespace hadal {
namespace {

void add_option(CLI::App& app, const Option& option) {
  if (option.type.empty()) {
    app.add_flag_callback(
        option.name, [&option] { option.read(""); }, option.help);
    return;
  }
  const auto read_each = [&option](const CLI::results_t& texts) {
    for (const std::string& text : texts) option.read(text);
    return true;
  };
  CLI::Option* added = app.add_option(option.name, CLI::callback_t(read_each), option.help)->type_name(option.type);
  if (option.count == Option::Count::required) added->required();
  if (option.count == Option::Count::any) added->expected(1, -1)->allow_extra_args();
}

std::string indented(const std::string& lines) {
  std::string text;
  for (const char letter : '\n' + lines) text += letter == '\n' ? std::string("\n  ") : std::string(1, letter);
  return text;
}

Action printing(const std::string& text) {
  return [text](const std::stop_token& /*stop*/) { print(text); };
}

}  // namespace

Action parse_arguments(const std::vector<Command>& commands, int argc, const char* const* argv) {
  CLI::App app("hadal renders the Mandelbrot set at any depth.", "hadal");
  app.set_version_flag("--version", "hadal " HADAL_VERSION, "Print the version and exit");
  app.require_subcommand(0, 1);
  std::string names;
  std::string examples = "Examples:";
  for (const Command& command : commands) {
    CLI::App& subcommand = *app.add_subcommand(command.name, command.summary);
    subcommand.footer("Examples:" + indented(command.examples));
    for (const Option& option : command.options) add_option(subcommand, option);
    names += (names.empty() ? "" : &command == &commands.back() ? " or " : ", ") + command.name;
    examples += indented(command.examples.substr(0, command.examples.find('\n')));
  }
  app.footer(examples);

  try {
    app.parse(argc, argv);
  } catch (const CLI::CallForHelp&) {
    return printing(app.help());
  } catch (const CLI::CallForVersion& version) {
    return printing(std::string(version.what()) + '\n');
  } catch (const CLI::ParseError& error) {
    throw InputError(printable(error.what()) + "; see hadal --help");
  }
  for (const Command& command : commands) {
    if (app.got_subcommand(command.name)) return command.run;
  }
  throw InputError("a command is needed: " + names + "; see hadal --help");
}

}  // namespace hadal
