#pragma once

#include <cstddef>
#include <vector>

#include "precision/partner.hpp"

namespace hadal::detail {

// Squares a polynomial with complex coefficients by a floating-point FFT, on AVX2 with FMA, which the processor must
// have. The transform reduces modulo ever smaller factors of x^size - 1. So each block has one twiddle factor, and no
// reordering is needed.
class SquaringFft {
 public:
  // The least size that has room for the square of so many coefficients: 4 to 7 times a power of two.
  static std::size_t size_for(std::size_t coefficients);
  // Its arrays need this many doubles.
  static std::size_t padded_length(std::size_t size);

  explicit SquaringFft(std::size_t size);

  // The first pass cuts the transform into so many blocks, which need nothing of each other until the last pass.
  [[nodiscard]] std::size_t blocks() const { return blocks_; }
  // Squares these blocks of a polynomial, whose coefficients from size / 2 on are zero.
  void square(const double* re, const double* im, BlockRange blocks);
  // Joins its own blocks before `split` with the others in `rest`. Writes the first coefficients of the square, rounded
  // to whole numbers, and gives the greatest distance by which one was rounded.
  double join(const SquaringFft& rest, std::size_t split, double* square_re, double* square_im) const;

  // Four complex numbers.
  struct alignas(64) Quad {
    double re[4];
    double im[4];
  };
  // A fourth root of the block's modulus, and its square.
  struct Twiddle {
    double re, im, square_re, square_im;
  };

 private:
  void square_blocks(std::size_t level, std::size_t index, std::size_t count, std::size_t quads);

  std::size_t blocks_;                        // 4 to 7.
  std::size_t block_quads_;                   // A power of two.
  std::vector<Twiddle> roots_;                // Of unity, for the first pass.
  std::vector<std::vector<Twiddle>> levels_;  // For each block of each later pass.
  std::vector<Quad> last_level_;              // The same, four blocks at a time: the roots and then their squares.
  std::vector<Quad> data_;
};

}  // namespace hadal::detail
