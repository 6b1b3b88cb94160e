#pragma once

namespace hadal::detail {

enum class EscapeNorm { euclidean, manhattan };

// An orbit has escaped once its norm is greater than the radius.
struct Escape {
  double radius = 256;
  EscapeNorm norm = EscapeNorm::euclidean;
};

}  // namespace hadal::detail
