#include "engine/scene_formats/fields.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "engine/scene/keys.hpp"
#include "engine/scene/number_text.hpp"
#include "engine/text/text.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

constexpr auto npos = std::string_view::npos;

bool is_separator(char c) { return c == ':' || c == '='; }

std::size_t find_separator(std::string_view line, std::size_t from = 0) {
  const auto* found = std::find_if(line.begin() + from, line.end(), is_separator);
  return found == line.end() ? npos : static_cast<std::size_t>(found - line.begin());
}

// Without comments, and without what forums and mail put around a line.
std::string_view content_of(std::string_view line) {
  line = trim(line.substr(0, std::min(line.find('#'), line.find(" ;"))));
  line.remove_prefix(std::min(line.find_first_not_of("> `"), line.size()));
  if (line.starts_with(';') || line.starts_with("//")) return {};
  for (const std::string_view tag : {"[code]", "[quote]"}) {
    if (same_word(line.substr(0, tag.size()), tag)) line.remove_prefix(tag.size());
  }
  if (line.ends_with(']')) line = line.substr(0, line.find("[/"));
  return trim(line.substr(0, line.find_last_not_of('`') + 1));
}

// Where the text's last word starts, if that is one by which a location's parts are told apart within one line.
std::size_t find_label(std::string_view text) {
  text = text.substr(0, text.find_last_not_of(" \t") + 1);
  const std::size_t start = text.find_last_of(" \t,;") + 1;
  return is_one_of(text.substr(start), {"re", "im", "real", "imag", "zoom", "iterations"}) ? start : npos;
}

// The length of the line's first part: all of it, unless it runs on as "look at Re: 0, Im: 1" does.
std::size_t first_part(std::string_view line) {
  const std::size_t first = find_separator(line);
  const std::size_t label = first == npos ? npos : find_label(line.substr(0, first));
  if (label == npos || line.substr(0, label).find('{') != npos) return line.size();
  if (label > 0) return label;
  const std::size_t second = find_separator(line, first + 1);
  const std::size_t next = second == npos ? npos : find_label(line.substr(first + 1, second - first - 1));
  return next == npos ? line.size() : first + 1 + next;
}

// Removes the rest of a TOML string that the line leaves open, such as a shader. Gives the number of line ends in it.
std::size_t skip_long_string(std::string_view line, std::string_view& text) {
  const std::size_t start = std::min(line.find(R"(""")"), line.find("'''"));
  if (start == npos || line.find(line.substr(start, 3), start + 3) != npos) return 0;
  const std::size_t end = text.find(line.substr(start, 3));
  const std::string_view string = text.substr(0, end == npos ? npos : end + 3);
  text.remove_prefix(string.size());
  return static_cast<std::size_t>(std::count(string.begin(), string.end(), '\n'));
}

// Whether the line is more of the value, and not a year, a signature or the like below it.
bool carries_on(std::string_view value, std::string_view line, bool after_blank, bool hexadecimal) {
  if (!continues_number(line)) return false;
  const std::string_view word = line.substr(0, line.find(' '));
  if (word.size() >= 12) return true;
  if (!hexadecimal && word.find_first_of("abcdfABCDF") != npos) return false;
  return !after_blank || value.empty() || value.ends_with('\\') ||
         value.size() - (value.rfind('\n') + 1) >= wrapped_length;
}

}  // namespace

bool same_word(std::string_view a, std::string_view b) {
  const auto small = [](char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; };
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), [&](char x, char y) { return small(x) == small(y); });
}

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::any_of(words.begin(), words.end(), [&](auto other) { return same_word(word, other); });
}

bool holds_any(std::string_view text, std::initializer_list<std::string_view> parts) {
  return std::any_of(parts.begin(), parts.end(), [&](auto part) { return text.find(part) != npos; });
}

Fields::Fields(std::string_view text, const std::string& name) {
  bool open = false;  // Whether the last field's value may go on.
  bool after_blank = false;
  bool hexadecimal = false;  // As Imagina's numbers are, whose files have a formula and no zoom.
  for (std::size_t number = 1; !text.empty() && fields_.size() <= max_keys; ++number) {
    std::string_view line = take_until(text, '\n');
    if (!line.empty()) line = content_of(line);
    after_blank = after_blank || line.empty();
    if (line.empty()) continue;
    const std::size_t skipped = skip_long_string(line, text);
    std::string_view lead;
    while (!line.empty() && fields_.size() <= max_keys) {
      const std::size_t length = first_part(line);
      const std::string_view part = trim(line.substr(0, length));
      line.remove_prefix(length);
      if (open && carries_on(fields_.back().setting.value, part, after_blank, hexadecimal)) {
        fields_.back().setting.value.append(after_blank ? "\n\n" : "\n").append(part);
      } else {
        const bool is_prose = find_separator(part) == npos && !part.ends_with(']');
        open = !is_prose && add_line(part, fmt::format("{}:{}", name, number));
        if (open) fields_.back().lead = lowercase(lead.substr(lead.size() - std::min(lead.size(), longest_key)));
        lead = is_prose ? part : trim(part.substr(part.find_last_of("0123456789,;") + 1));
        const auto is_key = [&](std::string_view key) { return open && same_word(fields_.back().setting.key, key); };
        hexadecimal = (hexadecimal || is_key("formula") || is_key("location")) && !is_key("zoom");
      }
      after_blank = false;
    }
    number += skipped;
  }
}

// Gives whether the line has a value.
bool Fields::add_line(std::string_view line, const std::string& origin) {
  const auto key_of = [](std::string_view text) { return std::string(unquoted(text).substr(0, longest_key)); };
  const std::size_t separator = find_separator(line);
  if (separator != npos) {
    const std::string key = (line[separator] == '=' ? table_ : "") + key_of(line.substr(0, separator));
    fields_.push_back({{key, std::string(trim(line.substr(separator + 1))), origin}, line[separator]});
  } else if (line.starts_with('[')) {
    line.remove_prefix(line.find_first_not_of('['));
    table_ = key_of(line.substr(0, line.find(']'))) + '.';
    fields_.push_back({{table_, "", origin}, '['});
  }
  return separator != npos;
}

const Fields::Field* Fields::find(std::string_view key) const {
  const auto found =
      std::find_if(fields_.rbegin(), fields_.rend(), [&](const Field& f) { return same_word(f.setting.key, key); });
  return found == fields_.rend() ? nullptr : &*found;
}

bool Fields::has(std::string_view key, char separator) const {
  const Field* field = find(key);
  return field != nullptr && field->separator == separator;
}

bool Fields::has_string(std::string_view key) const {
  return has(key, '=') && (value(key).starts_with('"') || value(key).starts_with('\''));
}

bool Fields::has_as_typed(std::string_view key) const { return has(key, '=') && find(key)->setting.key == key; }

std::string_view Fields::table_with(std::string_view name) const {
  const auto found = std::find_if(fields_.begin(), fields_.end(), [&](const Field& f) {
    return f.separator == '=' && !table_of(f.setting.key).empty() && same_word(name_of(f.setting.key), name);
  });
  return found == fields_.end() ? std::string_view() : table_of(found->setting.key);
}

bool Fields::has_table(std::string_view name) const {
  const auto lies_in = [&](const Field& f) { return f.separator != ':' && same_word(table_of(f.setting.key), name); };
  return std::any_of(fields_.begin(), fields_.end(), lies_in) || (has(name, '=') && value(name).starts_with('{'));
}

bool Fields::has_in_table(std::string_view key) const {
  const std::string_view table = value(table_of(key));
  return has(key) || (table.starts_with('{') && table.find(name_of(key)) != npos);
}

std::string_view Fields::value(std::string_view key) const {
  const Field* field = find(key);
  return field == nullptr ? std::string_view() : field->setting.value;
}

const std::vector<Fields::Field>& Fields::all() const {
  if (fields_.size() > max_keys) {
    throw InputError(fmt::format("{}: more than the limit of {} keys", fields_.back().setting.origin, max_keys));
  }
  return fields_;
}

Settings Fields::settings() const {
  Settings settings;
  settings.reserve(fields_.size());
  for (const Field& field : all()) settings.push_back(field.setting);
  return settings;
}

}  // namespace hadal::detail
