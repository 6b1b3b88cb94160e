#include "engine/text/words.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

namespace hadal::detail {
namespace {

// Letters to insert or delete, so that two swapped letters cost no more than one wrong one.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t above = row[j];
      row[j] = letter == b[j - 1] ? diagonal : std::min(above, row[j - 1]) + 1;
      diagonal = above;
    }
  }
  return row.back();
}

}  // namespace

double unlikeness(std::string_view a, std::string_view b) {
  return static_cast<double>(edit_distance(a, b)) / static_cast<double>(a.size() + b.size() + 1);
}

}  // namespace hadal::detail
