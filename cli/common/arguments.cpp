#include "cli/common/arguments.hpp"

#include <CLI/CLI.hpp>

#include <fmt/core.h>
#include <algorithm>
#include "cli/common/mistakes.hpp"
#include "cli/common/outputs.hpp"
#include "engine/text/text.hpp"
#include "engine/text/words.hpp"
#include "hadal/errors.hpp"
#include "precision/instruction_set.hpp"

namespace hadal::detail {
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

const Command* chosen(const CLI::App& app, const std::vector<Command>& commands) {
  const auto is_chosen = [&](const Command& command) { return app.got_subcommand(command.name); };
  const auto found = std::find_if(commands.begin(), commands.end(), is_chosen);
  return found == commands.end() ? nullptr : &*found;
}

}  // namespace

Action parse_arguments(const std::vector<Command>& commands, int argc, const char* const* argv) {
  CLI::App app("hadal renders the Mandelbrot set at any depth.", "hadal");
  app.set_version_flag("--version", fmt::format("hadal {} ({})", HADAL_VERSION, name_of(best_instruction_set())),
                       "Print the version and the instruction set in use");
  app.require_subcommand(0, 1);
  std::vector<std::string> names;
  std::string examples = "Examples:";
  for (const Command& command : commands) {
    CLI::App& subcommand = *app.add_subcommand(command.name, command.summary);
    subcommand.footer("Examples:" + indented(command.examples));
    for (const Option& option : command.options) add_option(subcommand, option);
    names.push_back(command.name);
    examples += indented(command.examples.substr(0, command.examples.find('\n')));
  }
  app.footer(examples);

  try {
    app.parse(argc, argv);
  } catch (const CLI::CallForHelp&) {
    return printing(app.help());
  } catch (const CLI::CallForVersion& version) {
    return printing(std::string(version.what()) + '\n');
  } catch (const CLI::ExtrasError& error) {
    const std::vector<std::string> extras = app.remaining(true);
    if (extras.empty()) throw InputError(printable(error.what()));
    // A word in the command's place is a slip of its own, even if a command follows.
    const Command* command = chosen(app, commands);
    if (command != nullptr && command->name != argv[1] && !extras.front().starts_with('-')) command = nullptr;
    throw InputError(unexpected(extras.front(), command, commands));
  } catch (const CLI::ArgumentMismatch& error) {
    throw InputError(miscounted(error.what(), chosen(app, commands)));
  } catch (const CLI::ParseError& error) {
    throw InputError(printable(error.what()) + see_help(chosen(app, commands)));
  }
  if (const Command* command = chosen(app, commands)) return command->run;
  throw InputError("a command is needed: " + listed(names, "or") + "; see hadal --help");
}

}  // namespace hadal::detail
