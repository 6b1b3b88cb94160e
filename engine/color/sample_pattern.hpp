#pragma once

#include <vector>

#include "precision/complex.hpp"

namespace hadal {

// Well-spread shifts from a pixel's centre, each part from -0.5 to 0.5. The first is the centre itself.
std::vector<Complex> sample_pattern(int count);

}  // namespace hadal
