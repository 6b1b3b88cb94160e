#include <fmt/format.h>

#include "cli/manual/manual.hpp"

namespace hadal::detail {
namespace {

// It needs bash alone. Readline offers the names of files where `files` is set and no word fits.
constexpr const char* script = R"sh(# bash completion for hadal

_hadal() {{
  local current=$2 previous=$3 words='' files=''
  # Bash parts --flag=value at the sign.
  if [[ $previous == = ]]; then
    previous=${{COMP_WORDS[COMP_CWORD - 2]}}
  fi
  if ((COMP_CWORD == 1)); then
    words='{}--help --version'
  else
    case ${{COMP_WORDS[1]}} in
{}    esac
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
  [[ -z $files ]] || compopt -o default 2>/dev/null
  return 0
}}

complete -F _hadal hadal
)sh";

bool takes_file(const Option& option) {
  return option.type.find("FILE") != std::string::npos || option.type.find('.') != std::string::npos;
}

std::string case_of(const Command& command) {
  std::string flags;
  std::string text = fmt::format("      {})\n        case $previous in\n", command.name);
  for (const Option& option : command.options) {
    if (!option.is_flag()) continue;
    flags += option.name + ' ';
    if (option.type.empty()) continue;
    text += fmt::format("          {}) words='{}'{} ;;\n", option.name, fmt::join(option.words, " "),
                        takes_file(option) ? " files=yes" : "");
  }
  text += fmt::format("          *) if [[ $current == -* ]]; then words='{}--help'; else files=yes; fi ;;\n", flags);
  return text + "        esac\n        ;;\n";
}

}  // namespace

std::string bash_completion(const std::vector<Command>& commands) {
  std::string names;
  std::string cases;
  for (const Command& command : commands) {
    names += command.name + ' ';
    cases += case_of(command);
  }
  return fmt::format(script, names, cases);
}

}  // namespace hadal::detail
