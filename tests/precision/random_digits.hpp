#pragma once

#include <random>
#include <string>

namespace hadal::detail::test {

// A signed whole number of up to `most` digits, sometimes zero. Runs of 0 and 9 provoke carries and cancellation.
inline std::string random_integer(std::mt19937_64& random, unsigned most) {
  if (random() % 16 == 0) return "0";
  std::string text = random() % 2 == 0 ? "-" : "";
  text += static_cast<char>('1' + random() % 9);
  const std::string alphabet = random() % 4 == 0 ? "09" : "0123456789";
  for (auto length = random() % most; length > 0; --length) text += alphabet[random() % alphabet.size()];
  return text;
}

}  // namespace hadal::detail::test
