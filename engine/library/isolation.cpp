#include "engine/library/isolation.hpp"

#include <tbb/info.h>
#include <tbb/task_arena.h>

#include <algorithm>

#include "engine/job/thread_limit.hpp"

namespace hadal::detail {

PlainArithmetic::PlainArithmetic() {
  std::fegetenv(&environment_);
  std::fesetenv(FE_DFL_ENV);
  mpfr_set_emin(MPFR_EMIN_DEFAULT);
  mpfr_set_emax(MPFR_EMAX_DEFAULT);
}

PlainArithmetic::~PlainArithmetic() {
  mpfr_set_emin(least_exponent_);
  mpfr_set_emax(greatest_exponent_);
  std::fesetenv(&environment_);
}

void run_isolated(int threads, const std::function<void()>& work) {
  const PlainArithmetic plain;  // The arena hands the floating-point mode on to its threads.
  const int processors = tbb::info::default_concurrency();
  const int wanted = threads == 0 ? processors : std::min(threads, processors);
  tbb::task_arena(startable_threads(wanted, reserved_heap_bytes)).execute(work);
}

}  // namespace hadal::detail
