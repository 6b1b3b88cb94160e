#pragma once

#include <complex>
#include <cstdint>

namespace hadal::detail::test {

struct PlainEscape {
  std::uint32_t count;
  std::complex<double> distance;  // z ln|z| / (dz/dc), in the plane.
};

// By the definition, with the default radius and a limit of 1000.
inline PlainEscape plain_escape(std::complex<double> c) {
  std::complex<double> z;
  std::complex<double> derivative;
  std::uint32_t count = 0;
  for (; std::abs(z) <= 256 && count < 1000; ++count) {
    derivative = 2.0 * z * derivative + 1.0;
    z = z * z + c;
  }
  return {count, z * std::log(std::abs(z)) / derivative};
}

}  // namespace hadal::detail::test
