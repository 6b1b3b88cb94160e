#pragma once

#include <cstdint>
#include <optional>

#include "engine/scene/scene.hpp"
#include "precision/big_float.hpp"

namespace hadal::detail::test {

struct Nucleus {
  BigComplex c;
  std::int64_t period = 0;
  BigComplex size;  // Its minibrot is c + size k, for k in the whole set.
  double log10_size = 0;
};

// The nucleus of lowest period in or beside the view, by Newton's method in plain MPFR.
std::optional<Nucleus> find_nucleus(const View& view, std::int64_t longest_period);

// That of lowest period near i + 0.6 * 10^-depth. Its size is about 10^(-2 depth), and its period 2.7 depth.
Nucleus nucleus_near_i(int depth);

// The place in a minibrot that answers to k in the whole set, seen as that is at a zoom of 10^depth.
Scene inside_minibrot(const Nucleus& nucleus, Complex k, double depth, std::optional<std::int64_t> limit);

// With a dozen digits more than a zoom of 10^depth resolves.
View view_at(const BigComplex& centre, double depth);

double depth_of(const View& view);

}  // namespace hadal::detail::test
