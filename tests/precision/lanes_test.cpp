#include "precision/instruction_set.hpp"
#include "tests/catch.hpp"
#include "tests/precision/floatexp_samples.hpp"

// clang-format off
#include "precision/simd_targets.hpp"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tests/precision/lanes_test.cpp"
#include <hwy/foreach_target.h>
// clang-format on

#include "precision/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace hadal::detail::HWY_NAMESPACE {

ComplexExp wide_mul_add(const ComplexExp& a, const ComplexExp& b, const ComplexExp& c) {
  const ComplexExpLanes result = normalised(mul_add(splat(a), splat(b), splat(c)));
  const Complex mantissa{hn::GetLane(result.mantissa.re), hn::GetLane(result.mantissa.im)};
  if (size_of(mantissa) != 0 && (size_of(mantissa) < 1 || size_of(mantissa) >= 2)) return ComplexExp({1, 0}, 1 << 28);
  return ComplexExp(mantissa, static_cast<std::int64_t>(hn::GetLane(result.exponent)));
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
      const ComplexExp a = random_wide(random);
      const ComplexExp b = random_wide(random);
      const ComplexExp c = random_wide(random);
      const Exact size = 2 * exact(a).size() * exact(b).size() + exact(c).size();
      REQUIRE(is_close(mul_add(a, b, c), exact(a) * exact(b) + exact(c), size));
    }
  }
}

}  // namespace hadal::detail::test
#endif
