#pragma once

#include <mpfr.h>

#include <cfenv>
#include <functional>

namespace hadal::detail {

// While it lives, this thread computes as a new program does, whatever the caller has set: it rounds to nearest, keeps
// subnormals, traps nothing, and gives MPFR its usual range.
class PlainArithmetic {
 public:
  PlainArithmetic();
  PlainArithmetic(const PlainArithmetic&) = delete;
  PlainArithmetic& operator=(const PlainArithmetic&) = delete;
  ~PlainArithmetic();

 private:
  std::fenv_t environment_{};
  mpfr_exp_t least_exponent_ = mpfr_get_emin();
  mpfr_exp_t greatest_exponent_ = mpfr_get_emax();
};

// Does the work in plain arithmetic on at most so many threads, or on all for 0. It has an arena of its own, so it
// neither waits for other renders nor is cancelled with the caller's oneTBB tasks.
void run_isolated(int threads, const std::function<void()>& work);

}  // namespace hadal::detail
