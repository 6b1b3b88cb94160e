#include <fmt/core.h>

#include "cli/manual/manual.hpp"

namespace hadal::detail {
namespace {

constexpr const char* page_head = R"(.TH HADAL 1 "" "hadal )" HADAL_VERSION R"("
.nh
.ad l
.SH NAME
hadal \- render the Mandelbrot set at any depth
.SH SYNOPSIS
.B hadal
.I command
.RI [ scene ]
.RI [ flags ]
.br
.B hadal
.RI [ command ]
.B \-\-help
.br
.B hadal \-\-version
.SH DESCRIPTION
hadal draws pictures and zoom videos of the Mandelbrot set, and picks its own arithmetic and colours at any depth.
Every pixel of a picture has the value that exact arithmetic gives within a thousandth of a pixel of its centre.
.PP
A scene is a TOML file, an image that hadal wrote, or a location of Kalles Fraktaler, Fraktaler 3, Imagina,
rust\-fractal, DeepDrill or Fractint.
Without one, the whole set is drawn.
Flags override the scene.
.PP
Results go to standard output, and messages and progress to standard error.
A file appears whole or not at all.
.SH COMMANDS
)";

constexpr const char* page_tail = R"(.SH EXIT STATUS
.TP
0
Done.
.TP
1
Failed: a probe was wrong, nothing was found, a file could not be written, or memory was short.
.TP
2
Bad input or usage.
.TP
130
Interrupted.
.SH FILES
Those in
.I share
are under the prefix where hadal is installed, such as
.IR /usr .
.TP
.I share/hadal/scenes
Places to render.
.TP
.I share/doc/hadal/README.md
The start of the full manual, which describes the keys of a scene.
.TP
.IR $XDG_CACHE_HOME/hadal " or " \(ti/.cache/hadal
Slow reference orbits.
Deleting them loses only time.
.SH SEE ALSO
.BR ffmpeg (1),
.BR mpirun (1)
)";

// No line of ours starts with a full stop or an apostrophe.
std::string roff(std::string_view text) {
  std::string result;
  for (const char letter : text) result += letter == '-' ? "\\-" : letter == '\\' ? "\\e" : std::string(1, letter);
  return result;
}

std::string section_of(const Command& command) {
  std::string text = fmt::format(".SS hadal {}\n{}.\n.PP\n.RS\n.EX\n{}\n.EE\n.RE\n", command.name,
                                 roff(command.summary), roff(command.examples));
  for (const Option& option : command.options) {
    const std::string flag = option.is_flag() ? "\\fB" + roff(option.name) + "\\fR " : "";
    text += fmt::format(".TP\n{}\\fI{}\\fR\n{}.\n", flag, roff(option.is_flag() ? option.type : option.name),
                        roff(option.help));
  }
  return text;
}

}  // namespace

std::string man_page(const std::vector<Command>& commands) {
  std::string text = page_head;
  for (const Command& command : commands) text += section_of(command);
  return text + page_tail;
}

}  // namespace hadal::detail
