#include "engine/still/resume.hpp"

#include <fmt/core.h>

#include <array>
#include <optional>
#include <set>

#include "engine/scene/scene_text.hpp"
#include "engine/scene_formats/scene_file.hpp"
#include "engine/still/packing.hpp"
#include "engine/text/text.hpp"
#include "engine/viewport/viewport.hpp"

namespace hadal::detail {
namespace {

constexpr double dispensable_seconds = 60;

// The first line of a text that the other lacks.
std::optional<std::string> line_missing_from(const std::string& other, const std::string& text) {
  constexpr std::size_t longest = 100;
  const auto lines_of = [](std::string_view rest) {
    std::vector<std::string_view> lines;
    while (!rest.empty()) lines.push_back(take_until(rest, '\n'));
    return lines;
  };
  const std::vector<std::string_view> others = lines_of(other);
  const std::set<std::string_view> known(others.begin(), others.end());
  for (const std::string_view line : lines_of(text)) {
    if (!known.contains(line)) return printable(line.substr(0, longest)) + (line.size() > longest ? "..." : "");
  }
  return {};
}

// What marks the kept text, such as "with zoom = 2". Defaults may have no line.
std::optional<std::string> first_difference(const std::string& kept, const std::string& wanted) {
  if (kept == wanted) return {};
  if (const auto line = line_missing_from(wanted, kept)) return "with " + *line;
  if (const auto line = line_missing_from(kept, wanted)) return "without " + *line;
  return "with other keyframes";
}

// The scene goes first, since the arithmetic follows from it. It is written again, for keys that have been added since.
std::optional<std::string> difference(const ResumeFile& file, const std::string& wanted) {
  const std::string& kept = file.kept_description();
  const auto method = [](const std::string& description) { return description.substr(0, description.find('\n') + 1); };
  const Scene scene = make_scene(read_scene_bytes(kept.substr(method(kept).size()), file.name()).settings);
  const auto in_scene = first_difference(scene_text(scene), wanted.substr(method(wanted).size()));
  return in_scene ? in_scene : first_difference(method(kept), method(wanted));
}

void clear_unless_wanted(ResumeFile& kept, const std::string& description, bool resume, const Job& job) {
  if (kept.count() == 0) return kept.remove();
  if (!resume && kept.seconds() < dispensable_seconds) {
    job.warn(fmt::format("{}: starting afresh without its {:.0f} s of work, since --resume is not given", kept.name(),
                         kept.seconds()));
    return kept.remove();
  }
  if (const auto line = difference(kept, description)) {
    throw InputError(fmt::format(
        "{}: holds part of another render, {}; repeat that one with --resume, or delete the file", kept.name(), *line));
  }
  if (!resume) {
    throw InputError(fmt::format("{}: holds {:.0f} min of this render; add --resume to go on, or delete the file",
                                 kept.name(), kept.seconds() / 60));
  }
}

// All that the bytes of a render's pieces depend on: a line about the method, and the scene.
std::string describe_render(const Scene& scene, Products products, Arithmetic arithmetic, const Job& job) {
  constexpr auto pictures = std::to_array({"none", "png", "exr"});
  return fmt::format("revision {}, picture {}, raw {}, arithmetic {}, instructions {}\n{}", piece_revision,
                     pictures.at(static_cast<std::size_t>(products.picture)), products.counts ? "yes" : "no",
                     name_of(arithmetic), name_of(job.instructions), scene_text(scene));
}

}  // namespace

std::unique_ptr<ResumeFile> open_resume_file(const std::string& output, const Scene& scene, Products products,
                                             Arithmetic arithmetic, bool resume, const Job& job) {
  const std::string description = describe_render(scene, products, arithmetic, job);
  auto kept = std::make_unique<ResumeFile>(work_path(output, ".resume"), description);
  clear_unless_wanted(*kept, description, resume, job);
  if (resume && kept->was_damaged()) job.warn(kept->name() + ": part of it is damaged or cut off, and is made again");
  if (resume && kept->count() == 0) {
    job.warn(kept->name() + ": there is nothing to resume, so the render starts from the top");
    kept->begin();
  }
  return kept;
}

}  // namespace hadal::detail
