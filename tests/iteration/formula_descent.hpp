#pragma once

#include <array>
#include <string_view>

#include "engine/scene/scene.hpp"

namespace hadal::detail::test {

enum class FormulaKind { power, named, one_step, hybrid, long_hybrid, julia, other_julia };

inline constexpr std::array formula_kinds{FormulaKind::power,      FormulaKind::named,       FormulaKind::one_step,
                                          FormulaKind::hybrid,     FormulaKind::long_hybrid, FormulaKind::julia,
                                          FormulaKind::other_julia};

// A random formula of this kind, and a place in it that a user might reach, at 48x27. The renderer and `find` only
// steer; they are not trusted.
Scene formula_descent(FormulaKind kind, std::uint64_t seed);

}  // namespace hadal::detail::test
