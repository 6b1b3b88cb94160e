#pragma once

#include <cstddef>
#include <cstdint>

#include "engine/job/buffer.hpp"
#include "precision/floatexp.hpp"

namespace hadal::detail {

enum class Column : std::uint8_t {
  re,  // The delta, or the whole z once the point has left the reference.
  im,
  exponent,
  low_re,  // What a whole z in double-double has beyond re and im.
  low_im,
  derivative_re,  // dz/d(offset)
  derivative_im,
  derivative_exponent,
  second_re,  // The second tangent, if the first alone does not tell the derivative. See Points.
  second_im,
  second_exponent,
  offset_re,  // From the centre of the view, in pixels.
  offset_im,
  count,               // The point's iteration count, less its index on the reference. Exact up to 2^53.
  id,                  // Its place in the results.
  monitor_derivative,  // The square of a lower bound on |dw/d(offset)|. See DirectMap.
  monitor_cost,        // The sum of 1 / |dw/d(offset)| so far.
  mark,                // Not zero where the last marking kernel chose the point.
};

// The least and the greatest size of the values in a batch.
struct Extent {
  FloatExp smallest;
  FloatExp largest;
};

// Points that are at the same place on the reference orbit, so that its values are broadcast and never gathered.
// Each column is an array of doubles. Kernels repeat the last point to fill its vector.
class Batch {
 public:
  static constexpr std::size_t capacity = 4096;

  std::size_t size = 0;
  bool floatexp = false;        // Whether the exponent columns are in use,
  bool derivative = false;      // the derivative's,
  bool second_tangent = false;  // those of its second tangent,
  bool monitored = false;       // the monitor's,
  bool double_double = false;   // and the low parts.
  Extent extent;
  double greatest_count = 0;  // A bound, while the points wait at the start of the orbit.

  [[nodiscard]] bool empty() const { return size == 0; }

  [[nodiscard]] std::size_t tangents() const { return derivative ? (second_tangent ? 2 : 1) : 0; }

  // A batch starts without memory.
  [[nodiscard]] bool allocated() const { return !values_.empty(); }
  void allocate() { values_.resize(stride * (static_cast<std::size_t>(Column::mark) + 1)); }

  double* operator[](Column column) { return values_.data() + stride * static_cast<std::size_t>(column); }

  Complex offset(std::size_t i) { return {(*this)[Column::offset_re][i], (*this)[Column::offset_im][i]}; }
  // By way of a signed number, which takes one instruction.
  std::size_t id(std::size_t i) { return static_cast<std::size_t>(static_cast<std::int64_t>((*this)[Column::id][i])); }
  ComplexExp value(std::size_t i) {
    const double exponent = floatexp ? (*this)[Column::exponent][i] : 0;
    return ComplexExp({(*this)[Column::re][i], (*this)[Column::im][i]}, static_cast<std::int64_t>(exponent));
  }

 private:
  // Room for kernels to overrun, and an odd number of cache lines so that columns do not evict each other.
  static constexpr std::size_t stride = capacity + 104;

  Buffer<double> values_;
};

}  // namespace hadal::detail
