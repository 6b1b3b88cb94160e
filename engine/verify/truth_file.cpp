#include "engine/verify/truth_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "engine/scene/identity.hpp"
#include "engine/scene/keys.hpp"
#include "engine/scene/values.hpp"
#include "engine/storage/input_file.hpp"
#include "engine/text/text.hpp"
#include "engine/verify/verify.hpp"

namespace hadal::detail {
namespace {

constexpr int newest_truth_format = 2;
constexpr std::size_t longest_line = max_text_size;  // A line may hold a coordinate of a scene.
constexpr std::size_t most_words_in_line = 256;      // Several times what a probe with all its neighbours has.
// In the order of Fate.
constexpr std::array<std::string_view, 4> fate_names{"escapes", "lasts", "attracted", "chaotic"};

using Words = std::vector<std::string>;

// The truth's identity in the order of the file, which has the keys of [iteration] last, and the limit last of those.
Settings facts_of(const Scene& scene) {
  Settings facts = settings_affecting(Computation::truth, scene);
  std::ranges::stable_sort(facts, {}, [](const Setting& fact) {
    return std::pair(table_of(fact.key) == "iteration", fact.key == "iteration.limit");
  });
  return facts;
}

// The stretch and the formula came with format 3 of scenes and format 2 of truth files. A scene has those facts only
// where they differ from the default.
bool is_optional_fact(std::string_view name) {
  return std::ranges::any_of(all_keys(), [&](const Key& key) { return key.format == 3 && name_of(key.name) == name; });
}

// A value as one word. Steps have commas between them, and slashes between their words.
std::string word_for(const Setting& fact) {
  if (fact.key != "formula.steps") return std::string(unquoted(fact.value));
  std::string word;
  for (const std::string_view step : read_items(fact)) word.append(unquoted(step)).push_back(',');
  word.pop_back();
  std::ranges::replace(word, ' ', '/');
  return word;
}

std::string text_of(const Witness& witness) {
  return fmt::format("{} {} {}", fate_names[static_cast<std::size_t>(witness.fate)], witness.smooth, witness.distance);
}

std::string line_of(const Probe& probe) {
  std::string line = fmt::format("{} {} {}", probe.pixel.x, probe.pixel.y, text_of(probe.centre));
  for (const Witness& other : probe.neighbours) line += fmt::format(" {} {}", other.offset, text_of(other));
  return line + '\n';
}

// The words of the next line that has any before a #; none at the end of the file.
Words read_words(InputFile& file) {
  constexpr std::string_view mark = "\xef\xbb\xbf";
  Words words;
  while (words.empty()) {
    const std::optional<std::string> line = file.read_line(longest_line);
    if (!line) break;
    if (line->find('\0') != std::string::npos) file.refuse("holds zero bytes; a truth file is UTF-8 text");
    std::string_view rest = std::string_view(*line).substr(0, line->find('#'));
    if (rest.starts_with(mark)) rest.remove_prefix(mark.size());
    for (std::size_t start = rest.find_first_not_of(" \t"); start != std::string_view::npos;) {
      if (words.size() == most_words_in_line) {
        file.refuse(fmt::format("more than the limit of {} words", most_words_in_line));
      }
      const std::size_t end = rest.find_first_of(" \t", start);
      words.emplace_back(rest.substr(start, end - start));
      start = rest.find_first_not_of(" \t", end);
    }
  }
  return words;
}

template <class Number>
Number read_number(const std::string& word, std::string_view name, Number min, Number max, const InputFile& file) {
  Number value{};
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (error != std::errc{} || end != word.data() + word.size() || !(value >= min && value <= max)) {
    file.refuse(fmt::format("{} must be from {} to {}, got {}", name, min, max, excerpt(word)));
  }
  return value;
}

std::string read_fact(InputFile& file, std::string_view key) {
  const Words words = read_words(file);
  if (words.size() == 2 && words[0] != key && (is_optional_fact(key) || is_optional_fact(words[0]))) {
    file.refuse("this is the truth of another scene: its formula or its stretch differs; save the truth anew");
  }
  if (words.size() != 2 || words[0] != key) file.refuse(fmt::format("expected \"{}\" and its value", key));
  return words[1];
}

void check_fact(std::string_view key, const std::string& found, std::string_view wanted, const InputFile& file) {
  const std::optional<Decimal> number = Decimal::parse(found);
  if (found == wanted || (number && number == Decimal::parse(wanted))) return;
  file.refuse(fmt::format("this is the truth of another scene: its {} is {}, not {}; save the truth anew", key,
                          excerpt(found), excerpt(wanted)));
}

void check_format(InputFile& file) {
  const Words words = read_words(file);
  if (words.size() != 3 || words[0] != "hadal" || words[1] != "truth") {
    file.refuse("not a truth file, which begins with \"hadal truth 1\"");
  }
  const int format = read_number(words[2], "the format", 1, 1'000'000'000, file);
  if (format > newest_truth_format) {
    file.refuse(fmt::format("format {} is newer than this hadal, which reads format {}; update hadal", format,
                            newest_truth_format));
  }
}

Witness read_witness(std::span<const std::string> words, const InputFile& file) {
  const auto* const name = std::find(fate_names.begin(), fate_names.end(), words[0]);
  if (name == fate_names.end()) {
    file.refuse("the fate must be escapes, lasts, attracted or chaotic, got " + excerpt(words[0]));
  }
  const auto fate = static_cast<Fate>(name - fate_names.begin());
  if (fate != Fate::escapes && words[1] != "inf") {
    file.refuse("without escape the smooth count must be inf, got " + excerpt(words[1]));
  }
  return {fate, fate == Fate::escapes ? read_number(words[1], "the smooth count", -100.0, 2e15, file) : HUGE_VAL,
          read_number(words[2], "the distance", 0.0, greatest_distance, file), 0};
}

Probe read_probe(std::span<const std::string> words, const Scene& scene, const InputFile& file) {
  if (words.size() < 5 || words.size() % 4 != 1) {
    file.refuse("a probe is x, y, fate, smooth count and distance, then four words for each neighbour");
  }
  Probe probe{{read_number(words[0], "x", 0, scene.image.width - 1, file),
               read_number(words[1], "y", 0, scene.image.height - 1, file)},
              read_witness(words.subspan(2), file),
              {}};
  for (words = words.subspan(5); !words.empty(); words = words.subspan(4)) {
    probe.neighbours.push_back(read_witness(words.subspan(1), file));
    probe.neighbours.back().offset = read_number(words[0], "the offset", 0.0, scene.iteration.tolerance, file);
  }
  return probe;
}

}  // namespace

void write_truth_file(const Scene& scene, std::span<const Probe> probes, OutputFile& file) {
  const Settings facts = facts_of(scene);
  const bool needs_format_2 =
      std::ranges::any_of(facts, [](const Setting& fact) { return is_optional_fact(name_of(fact.key)); });
  std::string text = fmt::format("hadal truth {}\n", needs_format_2 ? 2 : 1);
  for (const Setting& fact : facts) text += fmt::format("{} {}\n", name_of(fact.key), word_for(fact));
  text += fmt::format("probes {}\n", probes.size());
  for (const Probe& probe : probes) {
    text += line_of(probe);
    if (text.size() < 1 << 16) continue;
    file.write(text);
    text.clear();
  }
  text += "end\n";
  file.write(text);
}

Truth read_truth_file(const std::string& path, const Scene& scene) {
  InputFile file(path);
  check_format(file);
  Truth truth;
  for (const Setting& fact : facts_of(scene)) {
    const std::string found = read_fact(file, name_of(fact.key));
    const bool is_limit = fact.key == "iteration.limit";
    if (!is_limit || scene.iteration.limit) check_fact(name_of(fact.key), found, word_for(fact), file);
    if (is_limit) truth.limit = read_number<std::int64_t>(found, "limit", 1, greatest_limit, file);
  }
  const auto size = read_number<std::int64_t>(read_fact(file, "probes"), "probes", 1, scene.image.pixels(), file);
  while (std::ssize(truth.probes) < size) {
    const Words words = read_words(file);
    if (words.empty() || words[0] == "end") {
      file.refuse(fmt::format("cut off after {} of {} probes", truth.probes.size(), size));
    }
    Probe probe = read_probe(words, scene, file);
    if (!truth.probes.empty() && index_of(probe.pixel, scene) <= index_of(truth.probes.back().pixel, scene)) {
      file.refuse("the probes must come by rows, each pixel once");
    }
    truth.probes.push_back(std::move(probe));
  }
  if (read_words(file) != Words{"end"}) file.refuse(fmt::format("expected \"end\" after {} probes", size));
  if (!read_words(file).empty()) file.refuse("there is more after \"end\"");
  return truth;
}

}  // namespace hadal::detail
