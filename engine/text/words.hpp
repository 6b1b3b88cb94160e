#pragma once

#include <iterator>
#include <string>
#include <string_view>

namespace hadal::detail {

// "a, b and c", or with another word than "and".
template <class Words>
std::string listed(const Words& words, std::string_view last = "and") {
  std::string text;
  std::size_t left = std::size(words);
  for (const auto& word : words) {
    text += word;
    if (--left > 1) text += ", ";
    if (left == 1) text.append(" ").append(last).append(" ");
  }
  return text;
}

// The share of letters that differ, 0 to 1. The time grows with the product of the lengths.
double unlikeness(std::string_view a, std::string_view b);

}  // namespace hadal::detail
