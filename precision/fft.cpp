#include "precision/fft.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdlib>
#include <utility>

#include "precision/complex.hpp"

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace hadal::detail {
namespace {

using Quad = SquaringFft::Quad;
using Twiddle = SquaringFft::Twiddle;

constexpr std::size_t least_block = 16;
// Passes over a block up to this size are made one after the other, since it stays in the first-level cache.
constexpr std::size_t cached_quads = 256;

std::size_t block_length(std::size_t size) { return std::max(std::bit_floor(size / 4), least_block); }

Twiddle twiddle_at(double turns) {
  const Complex root = turned_by(360 * turns);
  const Complex square = turned_by(720 * turns);
  return {root.re, root.im, square.re, square.im};
}

#ifdef __x86_64__
// NOLINTBEGIN(portability-simd-intrinsics)
#define HADAL_FMA __attribute__((target("avx2,fma")))
#define HADAL_FMA_INLINE HADAL_FMA __attribute__((always_inline)) inline

struct Vector {
  __m256d re;
  __m256d im;
};

HADAL_FMA_INLINE Vector load(const Quad& quad) { return {_mm256_load_pd(quad.re), _mm256_load_pd(quad.im)}; }
HADAL_FMA_INLINE void store(Vector value, Quad& quad) {
  _mm256_store_pd(quad.re, value.re);
  _mm256_store_pd(quad.im, value.im);
}
HADAL_FMA_INLINE Vector all(double re, double im) { return {_mm256_set1_pd(re), _mm256_set1_pd(im)}; }

// a + w b
HADAL_FMA_INLINE Vector add_product(Vector a, Vector w, Vector b) {
  return {_mm256_fnmadd_pd(w.im, b.im, _mm256_fmadd_pd(w.re, b.re, a.re)),
          _mm256_fmadd_pd(w.im, b.re, _mm256_fmadd_pd(w.re, b.im, a.im))};
}

// a, b <- a + w b, a - w b
HADAL_FMA_INLINE void split(Vector& a, Vector& b, Vector w) {
  const Vector product{_mm256_fnmadd_pd(w.im, b.im, w.re * b.re), _mm256_fmadd_pd(w.im, b.re, w.re * b.im)};
  b = {a.re - product.re, a.im - product.im};
  a = {a.re + product.re, a.im + product.im};
}

// Undoes that, but for a factor of two.
HADAL_FMA_INLINE void merge(Vector& a, Vector& b, Vector w) {
  const Vector gap{a.re - b.re, a.im - b.im};
  a = {a.re + b.re, a.im + b.im};
  b = {_mm256_fmadd_pd(w.im, gap.im, w.re * gap.re), _mm256_fnmadd_pd(w.im, gap.re, w.re * gap.im)};
}

// From modulo x^4n - w^4 to modulo x^n - w, x^n + w, x^n - iw and x^n + iw, or back.
template <bool forward>
HADAL_FMA_INLINE void butterfly(Vector (&v)[4], Vector w, Vector w2) {
  const Vector iw{-w.im, w.re};
  if constexpr (forward) {
    split(v[0], v[2], w2);
    split(v[1], v[3], w2);
    split(v[0], v[1], w);
    split(v[2], v[3], iw);
  } else {
    merge(v[0], v[1], w);
    merge(v[2], v[3], iw);
    merge(v[0], v[2], w2);
    merge(v[1], v[3], w2);
  }
}

// Splits each of so many blocks of `quads` in four, or joins them.
template <bool forward>
HADAL_FMA void radix4_pass(Quad* data, std::size_t quads, std::size_t blocks, const Twiddle* twiddles) {
  const std::size_t step = quads / 4;
  for (std::size_t block = 0; block < blocks; ++block, data += quads) {
    const Vector w = all(twiddles[block].re, twiddles[block].im);
    const Vector w2 = all(twiddles[block].square_re, twiddles[block].square_im);
    for (Quad* at = data; at < data + step; ++at) {
      Vector v[4] = {load(at[0]), load(at[step]), load(at[2 * step]), load(at[3 * step])};
      butterfly<forward>(v, w, w2);
      for (std::size_t i = 0; i < 4; ++i) store(v[i], at[i * step]);
    }
  }
}

// In two, by the square of the twiddle.
template <bool forward>
HADAL_FMA void radix2_pass(Quad* data, std::size_t quads, const Twiddle& twiddle) {
  const Vector w2 = all(twiddle.square_re, twiddle.square_im);
  for (Quad* at = data; at < data + quads / 2; ++at) {
    Vector a = load(at[0]);
    Vector b = load(at[quads / 2]);
    forward ? split(a, b, w2) : merge(a, b, w2);
    store(a, at[0]);
    store(b, at[quads / 2]);
  }
}

HADAL_FMA_INLINE void transpose(__m256d& a, __m256d& b, __m256d& c, __m256d& d) {
  const __m256d even_ab = _mm256_unpacklo_pd(a, b), odd_ab = _mm256_unpackhi_pd(a, b);
  const __m256d even_cd = _mm256_unpacklo_pd(c, d), odd_cd = _mm256_unpackhi_pd(c, d);
  a = _mm256_permute2f128_pd(even_ab, even_cd, 0x20);
  b = _mm256_permute2f128_pd(odd_ab, odd_cd, 0x20);
  c = _mm256_permute2f128_pd(even_ab, even_cd, 0x31);
  d = _mm256_permute2f128_pd(odd_ab, odd_cd, 0x31);
}

HADAL_FMA_INLINE void transpose(Vector (&v)[4]) {
  transpose(v[0].re, v[1].re, v[2].re, v[3].re);
  transpose(v[0].im, v[1].im, v[2].im, v[3].im);
}

// Each quad is now a block of its own. Four at a time are transposed, split into single numbers, squared and joined.
HADAL_FMA void square_quads(Quad* data, std::size_t quads, const Quad* twiddles) {
  for (Quad* at = data; at < data + quads; at += 4, twiddles += 2) {
    Vector v[4] = {load(at[0]), load(at[1]), load(at[2]), load(at[3])};
    transpose(v);
    butterfly<true>(v, load(twiddles[0]), load(twiddles[1]));
    for (Vector& x : v) x = {_mm256_fmsub_pd(x.re, x.re, x.im * x.im), (x.re + x.re) * x.im};
    butterfly<false>(v, load(twiddles[0]), load(twiddles[1]));
    transpose(v);
    for (std::size_t i = 0; i < 4; ++i) store(v[i], at[i]);
  }
}

// The first pass is a plain Fourier transform across the blocks, of which only the first half hold coefficients.
template <std::size_t blocks>
HADAL_FMA void first_pass(const double* re, const double* im, std::size_t quads, const Twiddle* roots,
                          BlockRange wanted, Quad* data) {
  constexpr std::size_t used = (blocks + 1) / 2;
  for (std::size_t i = 0; i < quads; ++i) {
    Vector in[used];
    for (std::size_t j = 0; j < used; ++j)
      in[j] = {_mm256_loadu_pd(re + 4 * (j * quads + i)), _mm256_loadu_pd(im + 4 * (j * quads + i))};
#pragma GCC unroll 8
    for (std::size_t block = 0; block < blocks; ++block) {
      if (block < wanted.first || block >= wanted.last) continue;
      Vector sum = in[0];
#pragma GCC unroll 4
      for (std::size_t j = 1; j < used; ++j) {
        const std::size_t power = block * j % blocks;
        sum = power == 0 ? Vector{sum.re + in[j].re, sum.im + in[j].im}
                         : add_product(sum, all(roots[power].re, roots[power].im), in[j]);
      }
      store(sum, data[block * quads + i]);
    }
  }
}

// Its inverse, for that half alone, from the start of each block. Gives the greatest rounding.
template <std::size_t blocks>
HADAL_FMA double last_pass(const Quad* const* data, std::size_t quads, const Twiddle* roots, double* re, double* im) {
  const __m256d scale = _mm256_set1_pd(1.0 / static_cast<double>(4 * blocks * quads));
  const __m256d sign = _mm256_set1_pd(-0.0);
  __m256d worst = _mm256_setzero_pd();
  for (std::size_t i = 0; i < quads; ++i) {
#pragma GCC unroll 4
    for (std::size_t j = 0; j < (blocks + 1) / 2; ++j) {
      Vector sum = load(data[0][i]);
#pragma GCC unroll 8
      for (std::size_t block = 1; block < blocks; ++block) {
        const std::size_t power = (blocks - block) * j % blocks;
        const Vector term = load(data[block][i]);
        sum = power == 0 ? Vector{sum.re + term.re, sum.im + term.im}
                         : add_product(sum, all(roots[power].re, roots[power].im), term);
      }
      const Vector whole{_mm256_round_pd(sum.re * scale, _MM_FROUND_NINT),
                         _mm256_round_pd(sum.im * scale, _MM_FROUND_NINT)};
      worst = _mm256_max_pd(worst, _mm256_max_pd(_mm256_andnot_pd(sign, _mm256_fmsub_pd(sum.re, scale, whole.re)),
                                                 _mm256_andnot_pd(sign, _mm256_fmsub_pd(sum.im, scale, whole.im))));
      _mm256_storeu_pd(re + 4 * (j * quads + i), whole.re);
      _mm256_storeu_pd(im + 4 * (j * quads + i), whole.im);
    }
  }
  return std::max({worst[0], worst[1], worst[2], worst[3]});
}
// NOLINTEND(portability-simd-intrinsics)
#endif

}  // namespace

std::size_t SquaringFft::size_for(std::size_t coefficients) {
  const std::size_t least = std::max(2 * coefficients, 4 * least_block);
  const std::size_t block = block_length(least);
  return (least + block - 1) / block * block;
}

std::size_t SquaringFft::padded_length(std::size_t size) { return (size + block_length(size)) / 2; }

SquaringFft::SquaringFft(std::size_t size)
    : blocks_(size / block_length(size)), block_quads_(block_length(size) / 4), data_(size / 4) {
  // The modulus of each block is x^n - w, with w at this angle in turns.
  std::vector<double> angles;
  for (std::size_t i = 0; i < blocks_; ++i) {
    angles.push_back(static_cast<double>(i) / static_cast<double>(blocks_));
    roots_.push_back(twiddle_at(angles.back()));
  }
  for (std::size_t quads = block_quads_; quads > 1;) {
    const bool halves = std::countr_zero(quads) % 2 == 1;
    std::vector<Twiddle>& level = levels_.emplace_back();
    for (const double angle : std::exchange(angles, {})) {
      level.push_back(twiddle_at(angle / 4));
      for (const double more : {0.0, 0.5}) angles.push_back(angle / (halves ? 2 : 4) + more);
      if (!halves)
        for (const double more : {0.25, 0.75}) angles.push_back(angle / 4 + more);
    }
    quads /= halves ? 2 : 4;
  }
  last_level_.resize(angles.size() / 2);
  for (std::size_t i = 0; i < angles.size(); ++i) {
    const Twiddle twiddle = twiddle_at(angles[i] / 4);
    Quad* const pair = &last_level_[i / 4 * 2];
    pair[0].re[i % 4] = twiddle.re;
    pair[0].im[i % 4] = twiddle.im;
    pair[1].re[i % 4] = twiddle.square_re;
    pair[1].im[i % 4] = twiddle.square_im;
  }
}

#ifdef __x86_64__
// Squares `count` neighbouring blocks, from the one with this index in their level.
// NOLINTNEXTLINE(misc-no-recursion): each level has blocks of half the size or less
void SquaringFft::square_blocks(std::size_t level, std::size_t index, std::size_t count, std::size_t quads) {
  Quad* const data = &data_[index * quads];
  if (quads == 1) return square_quads(data, count, &last_level_[index / 2]);
  if (count > 1 && count * quads > cached_quads) {
    for (std::size_t i = 0; i < count; ++i) square_blocks(level, index + i, 1, quads);
    return;
  }
  const Twiddle* const twiddles = &levels_[level][index];
  if (std::countr_zero(quads) % 2 == 1) {
    for (std::size_t i = 0; i < count; ++i) radix2_pass<true>(data + i * quads, quads, twiddles[i]);
    square_blocks(level + 1, 2 * index, 2 * count, quads / 2);
    for (std::size_t i = 0; i < count; ++i) radix2_pass<false>(data + i * quads, quads, twiddles[i]);
  } else {
    radix4_pass<true>(data, quads, count, twiddles);
    square_blocks(level + 1, 4 * index, 4 * count, quads / 4);
    radix4_pass<false>(data, quads, count, twiddles);
  }
}

void SquaringFft::square(const double* re, const double* im, BlockRange blocks) {
  constexpr std::array first_passes{first_pass<4>, first_pass<5>, first_pass<6>, first_pass<7>};
  first_passes[blocks_ - 4](re, im, block_quads_, roots_.data(), blocks, data_.data());
  square_blocks(0, blocks.first, blocks.last - blocks.first, block_quads_);
}

double SquaringFft::join(const SquaringFft& rest, std::size_t split, double* square_re, double* square_im) const {
  constexpr std::array last_passes{last_pass<4>, last_pass<5>, last_pass<6>, last_pass<7>};
  std::array<const Quad*, 7> starts{};
  for (std::size_t i = 0; i < blocks_; ++i) starts[i] = &(i < split ? data_ : rest.data_)[i * block_quads_];
  return last_passes[blocks_ - 4](starts.data(), block_quads_, roots_.data(), square_re, square_im);
}
#else
// No processor of this family has the instructions.
void SquaringFft::square(const double*, const double*, BlockRange) { std::abort(); }
double SquaringFft::join(const SquaringFft&, std::size_t, double*, double*) const { std::abort(); }
#endif

}  // namespace hadal::detail
