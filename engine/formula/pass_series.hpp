#pragma once

#include <optional>
#include <span>
#include <vector>

#include "engine/formula/bla.hpp"
#include "engine/formula/tapered_orbit.hpp"

namespace hadal::detail {

// A pass is the `period` iterations from one dip near a minibrot to the next. Every pass is the same function of
// u = Z^2, so a power series in u with big coefficients can stand for it. This is knighty's NanoMB, for the reference
// alone and at its full precision. Derived in docs/algorithms.md, "Skipping passes".
struct PassShape {
  std::int64_t period = 0;
  BlaSeries bla;           // Of the first pass, from zero.
  FloatExp radius;         // The series serves passes that start within this of zero.
  FloatExp allowed_error;  // At the end of a pass.
  std::size_t terms = 0;
  std::int64_t bits = 0;  // Of its coefficients.
};

struct PassSeries {
  PassShape shape;
  std::vector<BigComplex> coefficients;  // From that of u^0.
};

// The coefficients are found from as many sample passes as there are terms. Their u lie evenly on a circle.
std::vector<BigComplex> sample_starts(const PassShape& shape);
// From the ends of those passes. Nothing if the terms do not shrink as the shape foretold.
std::optional<PassSeries> fit_pass_series(const PassShape& shape, std::span<const BigComplex> ends);

// Whether the pass from z, where dz/dc is `derivative`, may be skipped.
bool may_skip(const PassShape& shape, const ComplexExp& z, const ComplexExp& derivative);
// What that pass does to deltas.
BlaSeries pass_from(const PassShape& shape, const ComplexExp& z);
OrbitState after_pass(const PassSeries& series, const OrbitState& start);

}  // namespace hadal::detail
