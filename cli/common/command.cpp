#include "cli/common/command.hpp"

#include "engine/text/words.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {

Option switch_option(const std::string& name, const std::string& help, bool& target, bool value) {
  return {name, "", help, [&target, value](const std::string& /*text*/) { target = value; }};
}

Option path_option(const std::string& name, const std::string& type, const std::string& help,
                   std::optional<std::string>& path) {
  return {name, type, help, [name, &path](const std::string& text) {
            if (text.empty()) throw InputError(name + ": the file name is empty");
            path = text;
          }};
}

Option required(Option option) {
  option.count = Option::Count::required;
  return option;
}

Option with_words(Option option, std::span<const std::string_view> words) {
  option.help += ": " + listed(words, "or");
  option.words.assign(words.begin(), words.end());
  return option;
}

Options join(std::initializer_list<Options> lists) {
  Options all;
  for (const Options& list : lists) all.insert(all.end(), list.begin(), list.end());
  return all;
}

}  // namespace hadal::detail
