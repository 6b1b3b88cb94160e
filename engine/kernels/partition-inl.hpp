// Kernels that choose points and move them between batches.
// Highway includes this file once for each instruction set.
#if defined(HADAL_KERNELS_PARTITION_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HADAL_KERNELS_PARTITION_INL
#undef HADAL_KERNELS_PARTITION_INL
#else
#define HADAL_KERNELS_PARTITION_INL
#endif

#include <algorithm>
#include <cassert>

#include "engine/formula/quadratic-inl.hpp"
#include "engine/kernels/columns-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace hadal::detail::HWY_NAMESPACE {

inline std::size_t mark_size_at_least(Batch& batch, const FloatExp& size) {
  const NumberColumns values = values_of(batch);
  if (!batch.floatexp) {
    const Doubles least = splat(size.plain());
    return mark_where(batch, [&](std::size_t i) HWY_ATTR { return size_of(values.load(i)) >= least; });
  }
  const Doubles least = rank(splat(to_complex(size)));
  return mark_where(batch, [&](std::size_t i) HWY_ATTR { return rank(values.load<ComplexExpLanes>(i)) >= least; });
}

inline std::size_t mark_at_least(Batch& batch, Column column, double value) {
  const double* const numbers = batch[column];
  return mark_where(batch, [&](std::size_t i) HWY_ATTR { return hn::Load(doubles, numbers + i) >= splat(value); });
}

inline std::size_t mark_size_below(Batch& batch, const FloatExp& size) {
  mark_size_at_least(batch, size);
  const double* const marks = batch[Column::mark];
  return mark_where(batch, [&](std::size_t i) HWY_ATTR { return hn::Load(doubles, marks + i) == splat(0); });
}

inline std::size_t mark_for_rebase(Batch& batch, const ComplexExp& z, double factor) {
  const NumberColumns values = values_of(batch);
  const auto needs_rebase = [&](ComplexLanes reference, ComplexLanes delta)
                                HWY_ATTR { return size_of(reference + delta) < size_of(delta) * splat(factor); };
  if (!batch.floatexp) {
    const ComplexLanes reference = splat(z.plain());
    return mark_where(batch, [&](std::size_t i) HWY_ATTR { return needs_rebase(reference, values.load(i)); });
  }
  const ComplexExpLanes reference = splat(z);
  return mark_where(batch, [&](std::size_t i) HWY_ATTR {
    const auto delta = values.load<ComplexExpLanes>(i);
    return needs_rebase(plain(reference, delta.exponent), delta.mantissa);
  });
}

inline std::size_t mark_main_components(Batch& batch, const DirectMap& map) {
  const NumberColumns offsets = offsets_of(batch);
  return mark_where(
      batch, [&](std::size_t i) HWY_ATTR { return QuadraticLanes::is_in_main_components(map, offsets.load(i)); });
}

// The quotient of a count below 2^53 never rounds up to a whole number.
inline std::size_t mark_later_phases(Batch& batch, std::size_t length) {
  const double* const counts = batch[Column::count];
  const Doubles period = splat(static_cast<double>(length));
  const auto phase_at = [&](std::size_t i) HWY_ATTR {
    const Doubles count = hn::IfThenElse(in_batch(i, batch.size), hn::Load(doubles, counts + i), splat(counts[0]));
    return count - hn::Floor(count / period) * period;
  };
  Doubles least = period;
  Doubles greatest = splat(0);
  for (std::size_t i = 0; i < batch.size; i += lanes) {
    least = hn::Min(least, phase_at(i));
    greatest = hn::Max(greatest, phase_at(i));
  }
  const Doubles middle = (hn::MinOfLanes(doubles, least) + hn::MaxOfLanes(doubles, greatest)) * splat(0.5);
  return mark_where(batch, [&](std::size_t i) HWY_ATTR { return phase_at(i) > middle; });
}

// For each mask, the numbers of its set lanes in order, four bits each.
// Highway 1.0's Compress has such a table too, but GCC copies that one to the stack on every call.
inline constexpr std::array<std::uint32_t, 256> set_lanes = [] {
  std::array<std::uint32_t, 256> table{};
  for (std::uint32_t mask = 0; mask < table.size(); ++mask) {
    for (std::uint32_t lane = 8; lane-- > 0;) {
      if (((mask >> lane) & 1) != 0) table[mask] = table[mask] << 4 | lane;
    }
  }
  return table;
}();
static_assert(lanes <= 8);

HWY_INLINE unsigned bits_of(Truths mask) {
  std::array<std::uint8_t, 8> bytes{};
  hn::StoreMaskBits(doubles, mask, bytes.data());
  return bytes[0];
}

// The permutation that brings the lanes with these bits to the front.
HWY_INLINE auto gathering(unsigned bits) {
  const auto lane = hn::Set(words, set_lanes[bits]) >> hn::ShiftLeft<2>(hn::Iota(words, 0));
  return hn::IndicesFromVec(doubles, hn::And(lane, hn::Set(words, lanes - 1)));
}

// Stores across cache lines set the pace, and a vector that stays together takes half as many.
inline void move_marked(Batch& from, Batch& to) {
  assert(to.size + from.size <= Batch::capacity && from.floatexp == to.floatexp && from.monitored == to.monitored);
  const ColumnList columns = columns_in_use(from);
  const double* const marks = from[Column::mark];
  const std::size_t size = from.size;
  const auto marked_at = [&](std::size_t i) HWY_ATTR {
    return bits_of(hn::And(hn::Load(doubles, marks + i) > splat(0), in_batch(i, size)));
  };
  std::size_t first = 0;
  while (first < size && marked_at(first) == 0) first += lanes;
  double* const source = from[Column::re];
  double* const target = to[Column::re] + to.size;
  std::array<std::ptrdiff_t, std::tuple_size_v<decltype(columns.columns)>> starts{};
  for (std::size_t c = 0; c < columns.size; ++c) starts[c] = from[columns.columns[c]] - source;

  constexpr unsigned all_lanes = (1U << lanes) - 1;
  std::size_t moved = 0;
  for (std::size_t i = first, count = columns.size; i < size; i += lanes) {
    const unsigned bits = marked_at(i);
    const auto copy = [&](double* place) HWY_ATTR {
      for (std::size_t c = 0; c < count; ++c)
        hn::StoreU(hn::Load(doubles, source + starts[c] + i), doubles, place + starts[c]);
    };
    if (bits == 0 || bits == all_lanes) {
      copy(bits == 0 ? source + i - moved : target + moved);
    } else {
      const auto leaving = gathering(bits);
      const auto staying = gathering(bits ^ all_lanes);
      for (std::size_t c = 0; c < count; ++c) {
        const Doubles values = hn::Load(doubles, source + starts[c] + i);
        hn::StoreU(hn::TableLookupLanes(values, staying), doubles, source + starts[c] + i - moved);
        hn::StoreU(hn::TableLookupLanes(values, leaving), doubles, target + starts[c] + moved);
      }
    }
    moved += hwy::PopCount(bits);
  }
  from.size -= moved;
  to.size += moved;
  repeat_last_point(from, columns);
  repeat_last_point(to, columns);
}

inline void move_all(Batch& from, Batch& to) {
  assert(to.size + from.size <= Batch::capacity && from.floatexp == to.floatexp && from.monitored == to.monitored);
  const ColumnList columns = columns_in_use(from);
  for (const Column column : columns) std::copy_n(from[column], from.size, to[column] + to.size);
  to.size += from.size;
  from.size = 0;
  repeat_last_point(to, columns);
}

inline void start(Batch& batch) {
  batch.floatexp = batch.monitored = batch.double_double = false;
  batch.extent = {};
  batch.greatest_count = 0;
  const ColumnList columns = columns_in_use(batch);
  for (const Column column : columns) {
    if (column != Column::offset_re && column != Column::offset_im && column != Column::id) {
      std::fill_n(batch[column], batch.size, 0.0);
    }
  }
  repeat_last_point(batch, columns);
}

inline void start_at_offsets(Batch& batch) {
  start(batch);
  const NumberColumns offsets = offsets_of(batch);
  for (std::size_t i = 0; i < batch.size; i += lanes) {
    values_of(batch).store(i, offsets.load(i));
    for (std::size_t t = 0; t < batch.tangents(); ++t)
      derivatives_of(batch, t).store(i, splat(t == 0 ? Complex{1, 0} : Complex{0, 1}));
  }
}

}  // namespace hadal::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
