// The words of a step on vectors of points: on whole values, and on deltas from a reference.
// Highway includes this file once for each instruction set.
#if defined(HADAL_FORMULA_WORDS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HADAL_FORMULA_WORDS_INL
#undef HADAL_FORMULA_WORDS_INL
#else
#define HADAL_FORMULA_WORDS_INL
#endif

#include "engine/formula/points-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace hadal::detail::HWY_NAMESPACE {

template <bool re, class V>
HWY_INLINE V& part_of(ComplexOf<V>& z) {
  return re ? z.re : z.im;
}
template <bool re>
HWY_INLINE Doubles& part_of(ComplexExpLanes& z) {
  return part_of<re>(z.mantissa);
}

// `signs` has only sign bits, and the part is negated where they are set.
template <bool re, class Number, class V>
HWY_INLINE void flip_part(Number& z, V signs) {
  part_of<re>(z) = hn::Xor(part_of<re>(z), signs);
}

template <class V>
HWY_INLINE V sign_bits(V value) {
  return hn::And(value, hn::SignBit(hn::DFromV<V>()));
}

template <class Number, std::size_t n>
HWY_INLINE void raise_all(std::array<Number, n>& values, int exponent) {
  const std::array<Number, n> bases = values;
  for (unsigned bit = std::bit_floor(static_cast<unsigned>(exponent)) / 2; bit > 0; bit /= 2) {
    for_each<n>([&](std::size_t f) HADAL_INLINE_LAMBDA { values[f] = squared(values[f]); });
    if ((static_cast<unsigned>(exponent) & bit) == 0) continue;
    for_each<n>([&](std::size_t f) HADAL_INLINE_LAMBDA { values[f] = values[f] * bases[f]; });
  }
}

// Multiplies the tangents by the slope of a power at these whole values.
template <class Number, std::size_t tangents, std::size_t n>
HWY_INLINE void raise_tangents(Points<Number, tangents, n>& points, std::array<Number, n> z, int power) {
  raise_all(z, power - 1);
  for_each<n>([&](std::size_t f) HADAL_INLINE_LAMBDA {
    for (Number& tangent : points.tangent[f]) tangent = tangent * times(z[f], power);
  });
}

// Negates one part of the points and their tangents, where signs_of(f) says.
template <bool re, class Number, std::size_t tangents, std::size_t n, class Signs>
HWY_INLINE void reflect_all(Points<Number, tangents, n>& points, Signs signs_of) {
  for_each<n>([&](std::size_t f) HADAL_INLINE_LAMBDA {
    const auto signs = signs_of(f);
    flip_part<re>(points.value[f], signs);
    for (Number& tangent : points.tangent[f]) flip_part<re>(tangent, signs);
  });
}

template <bool re, class Number, std::size_t tangents, std::size_t n>
HWY_INLINE void negate_all(Points<Number, tangents, n>& points) {
  using V = std::remove_reference_t<decltype(part_of<re>(points.value[0]))>;
  reflect_all<re>(points, [](std::size_t /*f*/) HADAL_INLINE_LAMBDA { return hn::SignBit(hn::DFromV<V>()); });
}

// On whole values, in floats or doubles.
template <class Z, std::size_t tangents, std::size_t n>
HWY_INLINE void apply_words(const Step& step, Points<Z, tangents, n>& points) {
  std::array<Z, n>& z = points.value;
  for (const Word word : step.words) {
    if (word.power == 2) {
      for_each<n>([&](std::size_t f) HADAL_INLINE_LAMBDA {
        for (Z& tangent : points.tangent[f]) tangent = tangent * (z[f] + z[f]);
        z[f] = squared(z[f]);
      });
    } else if (word.kind == WordKind::abs_im) {
      reflect_all<false>(points, [&](std::size_t f) HADAL_INLINE_LAMBDA { return sign_bits(z[f].im); });
    } else if (word.kind == WordKind::abs_re) {
      reflect_all<true>(points, [&](std::size_t f) HADAL_INLINE_LAMBDA { return sign_bits(z[f].re); });
    } else if (word.kind == WordKind::power) {
      if constexpr (tangents > 0) raise_tangents(points, z, word.power);
      raise_all(z, word.power);
    } else if (word.kind == WordKind::neg_im) {
      negate_all<false>(points);
    } else {
      negate_all<true>(points);
    }
  }
}

// What a word needs of the reference, worked out once for a whole batch. For plain deltas the exponent is folded in.
struct Operand {
  Complex mantissa;
  std::int64_t exponent;

  template <class Number>
  [[nodiscard]] HWY_INLINE Number lanes() const {
    return with_exponent<Number>(splat(mantissa), exponent);
  }
};

// One for each word, and ten more for the squares and products of ^63.
inline constexpr std::size_t most_operands = most_words + 10;

// Gives the end of what it wrote.
template <class Number>
HWY_INLINE Operand* write_operands(const Step& step, const ComplexExp& start, std::span<const Crease> creases,
                                   Operand* out) {
  const auto write = [&](Complex mantissa, std::int64_t exponent) {
    *out++ = {is_floatexp<Number> ? mantissa : mantissa * hadal::detail::power_of_two(exponent), exponent};
  };
  visit_words(step, start, creases, [&](const Word& word, const ComplexExp& z, const FloatExp& argument) {
    if (word.is_fold()) {
      write({-2 * std::abs(argument.mantissa()), 0}, argument.exponent());
      out[-1].mantissa.im = is_negative(argument) ? -0.0 : 0.0;
    }
    if (word.kind != WordKind::power) return;
    if (word.power > 2) write(z.mantissa(), z.exponent());
    ComplexExp power = z;
    for (unsigned bit = std::bit_floor(static_cast<unsigned>(word.power)) / 2; bit > 0; bit /= 2) {
      write(power.mantissa() * 2, power.exponent());
      if (word.power == 2) return;
      power = power * power;
      if ((static_cast<unsigned>(word.power) & bit) == 0) continue;
      write(power.mantissa(), power.exponent());
      power = power * z;
    }
  });
  return out;
}

// |X + x| - |X| with no cancellation, after laser blaster. For X >= 0 it is the greater of x and -2X - x.
template <bool re, class Number, std::size_t tangents, std::size_t n>
HWY_INLINE void perturb_fold(const Operand& operand, Points<Number, tangents, n>& points) {
  const Doubles side = splat(operand.mantissa.im);
  for_each<n>([&](std::size_t f) HADAL_INLINE_LAMBDA {
    Doubles mirror = splat(operand.mantissa.re);
    if constexpr (is_floatexp<Number>) {
      mirror = mirror * power_of_two(splat(static_cast<double>(operand.exponent)) - points.value[f].exponent);
    }
    Doubles& part = part_of<re>(points.value[f]);
    const Doubles same_side = hn::Xor(part, side);
    const Doubles other_side = mirror - same_side;
    part = hn::Max(same_side, other_side);
    for (Number& tangent : points.tangent[f]) flip_part<re>(tangent, hn::Xor(sign_bits(same_side - other_side), side));
  });
}

// By squares and products, as the reference is raised. Binomials would cancel.
template <class Number, std::size_t tangents, std::size_t n>
HWY_INLINE const Operand* perturb_power(int power, const Operand* operand, Points<Number, tangents, n>& points) {
  std::array<Number, n>& w = points.value;
  const std::array<Number, n> delta = w;
  const auto reference = operand++->lanes<Number>();
  std::array<Number, n> z;
  for_each<n>([&](std::size_t f) HADAL_INLINE_LAMBDA { z[f] = reference + delta[f]; });
  if constexpr (tangents > 0) raise_tangents(points, z, power);
  for (unsigned bit = std::bit_floor(static_cast<unsigned>(power)) / 2; bit > 0; bit /= 2) {
    const auto twice = operand++->lanes<Number>();
    for_each<n>([&](std::size_t f) HADAL_INLINE_LAMBDA { w[f] = w[f] * (twice + w[f]); });
    if ((static_cast<unsigned>(power) & bit) == 0) continue;
    const auto so_far = operand++->lanes<Number>();
    for_each<n>([&](std::size_t f) HADAL_INLINE_LAMBDA { w[f] = mul_add(w[f], z[f], so_far * delta[f]); });
  }
  return operand;
}

// On deltas, with the operands that write_operands gave. It leaves them unnormalised.
template <class Number, std::size_t tangents, std::size_t n>
HWY_INLINE void perturb_words(const Step& step, const Operand* operand, Points<Number, tangents, n>& points) {
  for (const Word word : step.words) {
    if (word.power == 2) {
      const auto twice = operand++->lanes<Number>();
      for_each<n>([&](std::size_t f) HADAL_INLINE_LAMBDA {
        const Number sum = twice + points.value[f];
        for (Number& tangent : points.tangent[f]) tangent = tangent * (sum + points.value[f]);
        points.value[f] = points.value[f] * sum;
      });
    } else if (word.kind == WordKind::abs_im) {
      perturb_fold<false>(*operand++, points);
    } else if (word.kind == WordKind::abs_re) {
      perturb_fold<true>(*operand++, points);
    } else if (word.kind == WordKind::power) {
      operand = perturb_power(word.power, operand, points);
    } else if (word.kind == WordKind::neg_im) {
      negate_all<false>(points);
    } else {
      negate_all<true>(points);
    }
  }
}

}  // namespace hadal::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
