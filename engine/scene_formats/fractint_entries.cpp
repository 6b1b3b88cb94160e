#include "engine/scene_formats/fractint.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "engine/scene/keys.hpp"
#include "engine/text/encoding.hpp"
#include "engine/text/text.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

constexpr std::size_t max_entries = 100'000;  // A choice that bounds the memory, far above any real collection.
constexpr std::size_t most_listed = 200;      // In a message, which then stays within a few screens.

struct Entry {
  std::string_view name;
  std::string_view body;
  bool closed;
};

// Without comments and spaces before =, and with continued lines joined. Each line keeps the number at which it starts.
std::string joined_lines(std::string_view text) {
  std::string result;
  std::size_t ends = 0;  // Held back while a line goes on.
  while (!text.empty()) {
    std::string_view line = take_until(text, '\n');
    ++ends;
    if (!line.empty()) line = trim(take_until(line, ';'));
    if (line.empty()) continue;
    const bool continues = result.ends_with('\\');
    if (continues) result.pop_back();
    if (!continues) result.append(std::exchange(ends, 1) - 1, '\n');
    for (const char c : line) {
      while (c == '=' && result.ends_with(' ')) result.pop_back();
      result += c == '\t' ? ' ' : c;
    }
    if (!result.ends_with('\\')) result.append(std::exchange(ends, 0), '\n');
  }
  return result;
}

std::vector<Entry> entries_of(std::string_view text, const std::string& file) {
  std::vector<Entry> entries;
  while (text.find('{') != std::string_view::npos) {
    const std::string_view before = take_until(text, '{');
    const std::string_view name = trim(before.substr(before.rfind('\n') + 1));
    const bool closed = text.find('}') != std::string_view::npos;
    const std::string_view body = take_until(text, '}');
    // Formulas and the like have a prefix, as in frm:name.
    if (name.empty() || name.find_first_of(":=") != std::string_view::npos || same_word(name, "comment")) continue;
    if (entries.size() == max_entries) {
      throw InputError(fmt::format("{}: more than the limit of {} entries", file, max_entries));
    }
    entries.push_back({name, body, closed});
  }
  return entries;
}

std::string names_of(const std::vector<Entry>& entries) {
  std::string names;
  for (std::size_t i = 0; i < std::min(entries.size(), most_listed); ++i) {
    names += (i == 0 ? "" : ", ") + printable(entries[i].name.substr(0, longest_key));
  }
  return entries.size() > most_listed ? names + fmt::format(" and {} more", entries.size() - most_listed) : names;
}

const Entry& choose(const std::vector<Entry>& entries, const SourceText& source) {
  if (!source.entry) {
    if (entries.size() == 1) return entries.front();
    throw InputError(fmt::format("{0}: holds {1} entries; choose one as {0}#NAME from {2}", source.name, entries.size(),
                                 names_of(entries)));
  }
  const std::string name(trim(plain_text(*source.entry)));
  auto found = std::find_if(entries.begin(), entries.end(), [&](const Entry& e) { return e.name == name; });
  if (found == entries.end()) {
    found = std::find_if(entries.begin(), entries.end(), [&](const Entry& e) { return same_word(e.name, name); });
  }
  if (found != entries.end()) return *found;
  throw InputError(fmt::format("{}: has no entry {}; it has {}", source.name, excerpt(name), names_of(entries)));
}

bool is_long_key(std::string_view word) {
  return is_one_of(word, {"center-mag", "corners", "params", "colors", "maxiter"});
}

// Mail breaks long values without a backslash.
bool goes_on(const Setting& setting, std::string_view word) {
  return !same_word(word, "reset") && (setting.value.empty() || is_long_key(setting.key));
}

Settings words_of(std::string_view body, std::ptrdiff_t number, const std::string& file) {
  Settings settings;
  for (; !body.empty(); ++number) {
    for (std::string_view line = take_until(body, '\n'); !line.empty();) {
      std::string_view word = take_until(line, ' ');
      if (word.find('=') != std::string_view::npos || is_long_key(word)) {
        const std::string origin = fmt::format("{}:{}", file, number);
        if (settings.size() == max_keys) {
          throw InputError(fmt::format("{}: more than the limit of {} keys", origin, max_keys));
        }
        const std::string key(take_until(word, '='));
        settings.push_back({key, std::string(word), origin});
      } else if (!word.empty() && !settings.empty() && goes_on(settings.back(), word)) {
        settings.back().value += word;
      }
    }
  }
  return settings;
}

// The entries are in small letters.
bool has_entry(const SourceText& source, bool (*is_wanted)(const Entry&)) {
  if (source.text.find('{') == std::string_view::npos) return false;
  if (!holds_any(lowercase(source.text), {"reset", "type", "center-mag", "corners", "maxiter", "colors", "3d"})) {
    return false;
  }
  const std::string text = lowercase(joined_lines(source.text));
  const std::vector<Entry> entries = entries_of(text, source.name);
  return std::any_of(entries.begin(), entries.end(), is_wanted);
}

}  // namespace

bool is_surely_fractint(const SourceText& source) {
  return has_entry(source, [](const Entry& entry) {
    // Other formats have braces in their comments and shaders.
    return !holds_any(entry.name, {"#", "//"}) && holds_any(entry.body, {"center-mag=", "corners=", "type=mandel"});
  });
}

bool is_fractint(const SourceText& source) {
  return has_entry(source, [](const Entry& entry) {
    return holds_any(entry.body, {"reset", "type=", "center-mag=", "corners=", "maxiter=", "colors=", "3d="});
  });
}

Settings read_fractint_entry(const SourceText& source) {
  const std::string text = joined_lines(source.text);
  const std::vector<Entry> entries = entries_of(text, source.name);
  const Entry& entry = choose(entries, source);
  const std::ptrdiff_t line = std::count(text.data(), entry.body.data(), '\n') + 1;
  if (!entry.closed) {
    throw InputError(
        fmt::format("{}:{}: the entry {} is cut off before its }}", source.name, line, excerpt(entry.name)));
  }
  return words_of(entry.body, line, source.name);
}

}  // namespace hadal::detail
