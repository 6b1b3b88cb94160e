// Reading and writing the columns of a batch as vectors.
// Highway includes this file once for each instruction set.
#if defined(HADAL_KERNELS_COLUMNS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HADAL_KERNELS_COLUMNS_INL
#undef HADAL_KERNELS_COLUMNS_INL
#else
#define HADAL_KERNELS_COLUMNS_INL
#endif

#include <array>
#include <initializer_list>
#include <limits>
#include <type_traits>

#include "engine/formula/points-inl.hpp"
#include "engine/kernels/batch.hpp"

HWY_BEFORE_NAMESPACE();
namespace hadal::detail::HWY_NAMESPACE {

// Calls `kernel` with std::true_type or std::false_type, so that a loop is compiled for each case.
template <class Kernel>
HWY_INLINE auto with_flag(bool flag, Kernel kernel) {
  return flag ? kernel(std::true_type()) : kernel(std::false_type());
}

template <class Flag>
using NumberIf = std::conditional_t<Flag::value, ComplexExpLanes, ComplexLanes>;

// Rises with the size of a normalised number.
HWY_INLINE Doubles rank(ComplexLanes a) { return size_of(a); }
HWY_INLINE Doubles rank(ComplexExpLanes a) { return a.exponent + (size_of(a.mantissa) - splat(1)); }

// The columns of one number: its real part, its imaginary part and its exponent.
struct NumberColumns {
  double* re;
  double* im;
  double* exponent;

  template <class Number = ComplexLanes>
  [[nodiscard]] HWY_INLINE Number load(std::size_t i) const {
    const ComplexLanes mantissa{hn::Load(doubles, re + i), hn::Load(doubles, im + i)};
    if constexpr (is_floatexp<Number>) {
      return {mantissa, hn::Load(doubles, exponent + i)};
    } else {
      return mantissa;
    }
  }

  HWY_INLINE void store(std::size_t i, ComplexLanes value) const {
    hn::Store(value.re, doubles, re + i);
    hn::Store(value.im, doubles, im + i);
  }

  HWY_INLINE void store(std::size_t i, ComplexExpLanes value) const {
    store(i, value.mantissa);
    hn::Store(value.exponent, doubles, exponent + i);
  }
};

HWY_INLINE NumberColumns values_of(Batch& batch) {
  return {batch[Column::re], batch[Column::im], batch[Column::exponent]};
}
HWY_INLINE NumberColumns derivatives_of(Batch& batch, std::size_t tangent = 0) {
  if (tangent == 1) return {batch[Column::second_re], batch[Column::second_im], batch[Column::second_exponent]};
  return {batch[Column::derivative_re], batch[Column::derivative_im], batch[Column::derivative_exponent]};
}
HWY_INLINE NumberColumns low_parts_of(Batch& batch) { return {batch[Column::low_re], batch[Column::low_im], nullptr}; }
HWY_INLINE NumberColumns offsets_of(Batch& batch) {
  return {batch[Column::offset_re], batch[Column::offset_im], nullptr};
}

// The columns of the values and of so many tangents.
template <std::size_t tangents>
class PointColumns {
 public:
  HWY_INLINE explicit PointColumns(Batch& batch) : values_(values_of(batch)) {
    for (std::size_t t = 0; t < tangents; ++t) tangents_[t] = derivatives_of(batch, t);
  }

  // n vectors from place i. They may overrun the batch.
  template <class Number, std::size_t n>
  [[nodiscard]] HWY_INLINE Points<Number, tangents, n> load(std::size_t i) const {
    Points<Number, tangents, n> points;
    for_each<n>([&](std::size_t f) HADAL_INLINE_LAMBDA {
      points.value[f] = values_.load<Number>(i + f * lanes);
      for (std::size_t t = 0; t < tangents; ++t)
        points.tangent[f][t] = tangents_[t].template load<Number>(i + f * lanes);
    });
    return points;
  }

  template <class Number, std::size_t n>
  HWY_INLINE void store(std::size_t i, const Points<Number, tangents, n>& points) const {
    for_each<n>([&](std::size_t f) HADAL_INLINE_LAMBDA {
      values_.store(i + f * lanes, points.value[f]);
      for (std::size_t t = 0; t < tangents; ++t) tangents_[t].store(i + f * lanes, points.tangent[f][t]);
    });
  }

 private:
  NumberColumns values_;
  std::array<NumberColumns, tangents> tangents_{};
};

// Calls `kernel` with the number of tangents that the batch has in this form, as a constant.
template <class FormulaLanes, class Kernel>
HWY_INLINE auto with_tangents(const Batch& batch, Kernel kernel) {
  return batch.derivative ? kernel(std::integral_constant<std::size_t, FormulaLanes::tangents>())
                          : kernel(std::integral_constant<std::size_t, 0>());
}

template <class Number>
class ExtentFinder {
 public:
  HWY_INLINE ExtentFinder()
      : least_(splat(std::numeric_limits<double>::max())), greatest_(splat(std::numeric_limits<double>::lowest())) {}

  HWY_INLINE void add(Number normalised_value) {
    least_ = hn::Min(least_, rank(normalised_value));
    greatest_ = hn::Max(greatest_, rank(normalised_value));
  }

  [[nodiscard]] HWY_INLINE Extent extent() const {
    return {size_at(hn::GetLane(hn::MinOfLanes(doubles, least_))),
            size_at(hn::GetLane(hn::MaxOfLanes(doubles, greatest_)))};
  }

 private:
  HWY_INLINE static FloatExp size_at(double rank) {
    if constexpr (!is_floatexp<Number>) return FloatExp(rank);
    const double exponent = std::floor(rank);
    return FloatExp(1 + (rank - exponent), static_cast<std::int64_t>(exponent));
  }

  Doubles least_;
  Doubles greatest_;
};

// Replaces each value by change(i, value), and updates the extent.
template <class Number, class Change>
HWY_INLINE void change_values(Batch& batch, Change change) {
  const NumberColumns values = values_of(batch);
  ExtentFinder<Number> finder;
  for (std::size_t i = 0, size = batch.size; i < size; i += lanes) {
    const Number value = normalised(change(i, values.load<Number>(i)));
    values.store(i, value);
    finder.add(value);
  }
  batch.extent = finder.extent();
}

struct ColumnList {
  std::array<Column, static_cast<std::size_t>(Column::mark)> columns{};
  std::size_t size = 0;

  [[nodiscard]] const Column* begin() const { return columns.data(); }
  [[nodiscard]] const Column* end() const { return columns.data() + size; }
};

inline ColumnList columns_in_use(const Batch& batch) {
  ColumnList list;
  const auto add = [&](bool used, std::initializer_list<Column> columns) {
    if (!used) return;
    for (const Column column : columns) list.columns[list.size++] = column;
  };
  add(true, {Column::re, Column::im, Column::offset_re, Column::offset_im, Column::count, Column::id});
  add(batch.floatexp, {Column::exponent});
  add(batch.derivative, {Column::derivative_re, Column::derivative_im});
  add(batch.derivative && batch.floatexp, {Column::derivative_exponent});
  add(batch.tangents() == 2, {Column::second_re, Column::second_im});
  add(batch.tangents() == 2 && batch.floatexp, {Column::second_exponent});
  add(batch.double_double, {Column::low_re, Column::low_im});
  add(batch.monitored, {Column::monitor_derivative, Column::monitor_cost});
  return list;
}

inline void repeat_last_point(Batch& batch, const ColumnList& columns) {
  if (batch.size % lanes == 0) return;
  for (const Column column : columns)
    hn::StoreU(splat(batch[column][batch.size - 1]), doubles, batch[column] + batch.size);
}

// The lanes from place i that hold points of their own.
HWY_INLINE Truths in_batch(std::size_t i, std::size_t size) {
  return hn::FirstN(doubles, i < size ? std::min(size - i, lanes) : 0);
}

// Marks the points for which chosen(i) holds, and counts them.
template <class Chosen>
HWY_INLINE std::size_t mark_where(Batch& batch, Chosen chosen) {
  double* const marks = batch[Column::mark];
  std::size_t marked = 0;
  for (std::size_t i = 0, size = batch.size; i < size; i += lanes) {
    const Truths mask = hn::And(chosen(i), in_batch(i, size));
    hn::Store(hn::IfThenElseZero(mask, splat(1)), doubles, marks + i);
    marked += hn::CountTrue(doubles, mask);
  }
  return marked;
}

}  // namespace hadal::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
