#pragma once

#include <functional>
#include <vector>

#include "engine/formula/formula.hpp"

namespace hadal::detail {

// A step of degree 2 gives z^2, with either part negated or not. Swapping the parts of z negates the real part of its
// square, and conjugating z the imaginary one. So the squarers of z^2 + c can take any such step.
struct SquareSigns {
  bool negates_re = false;
  bool negates_im = false;
};

// Of the step from this point, whose creases it writes. It asks for the exact point only if it may have any.
SquareSigns square_signs(const Step& step, const OrbitPoint& point, const std::function<BigComplex()>& exact,
                         std::vector<Crease>& creases);

}  // namespace hadal::detail
