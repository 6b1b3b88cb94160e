#include "precision/instruction_set.hpp"
#include "tests/catch.hpp"
#include "tests/precision/wide_samples.hpp"

// clang-format off
#include "precision/simd_targets.hpp"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tests/precision/lanes_test.cpp"
#include <hwy/foreach_target.h>
// clang-format on

#include "precision/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace hadal::detail::HWY_NAMESPACE {

WideComplex wide_mul_add(const WideComplex& a, const WideComplex& b, const WideComplex& c) {
  const WideLanes result = normalised(mul_add(splat(a), splat(b), splat(c)));
  const Complex mantissa{hn::GetLane(result.mantissa.re), hn::GetLane(result.mantissa.im)};
  if (size_of(mantissa) != 0 && (size_of(mantissa) < 1 || size_of(mantissa) >= 2)) return WideComplex({1, 0}, 1 << 28);
  return WideComplex(mantissa, static_cast<std::int64_t>(hn::GetLane(result.exponent)));
}

}  // namespace hadal::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hadal::detail::test {

TEST_CASE("wide lanes compute as Boost's floats do, and come out normalised, on every instruction set") {
  for (int set = 0; set <= static_cast<int>(best_instruction_set()); ++set) {
    const auto mul_add = HADAL_FOR_INSTRUCTIONS(static_cast<InstructionSet>(set), wide_mul_add);
    std::mt19937_64 random(2);
    for (int i = 0; i < 1000; ++i) {
      const WideComplex a = random_wide(random);
      const WideComplex b = random_wide(random);
      const WideComplex c = random_wide(random);
      const Exact size = 2 * exact(a).size() * exact(b).size() + exact(c).size();
      REQUIRE(is_close(mul_add(a, b, c), exact(a) * exact(b) + exact(c), size));
    }
  }
}

}  // namespace hadal::detail::test
#endif
