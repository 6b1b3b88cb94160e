#include "engine/still/raw_channels.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace hadal::detail {
namespace {

using Words = std::vector<std::uint32_t>;
using Floats = std::vector<float>;

constexpr std::int32_t own_bias = 1024;
constexpr std::uint32_t all_ones = std::numeric_limits<std::uint32_t>::max();
constexpr double never = std::numeric_limits<double>::infinity();

template <class List, class Make>
List list_of(std::size_t count, Make make) {
  List values(count);
  for (std::size_t i = 0; i < count; ++i) values[i] = static_cast<typename List::value_type>(make(i));
  return values;
}

template <class List>
std::span<const typename List::value_type> find(const ExrChannels& channels, const char* name) {
  const auto found = channels.find(name);
  const List* values = found == channels.end() ? nullptr : std::get_if<List>(&found->second);
  return values != nullptr ? std::span(*values) : std::span<const typename List::value_type>();
}

template <class List>
bool has(const ExrChannels& channels, const char* name) {
  return channels.contains(name) && std::holds_alternative<List>(channels.at(name));
}

// Zero for a missing channel and for what is no number.
float finite_at(std::span<const float> values, std::size_t i) {
  return values.empty() || !std::isfinite(values[i]) ? 0 : values[i];
}

}  // namespace

ExrChannels raw_channels(const Field& field, std::span<const Rgb> light, std::int64_t limit,
                         const IterationSettings& iteration) {
  const std::size_t pixels = field.smooth.size();
  ExrChannels channels;
  const auto count = [&](std::size_t i) {
    return field.whole[i] == never ? ~std::uint64_t{0} : static_cast<std::uint64_t>(field.whole[i]) + own_bias;
  };
  const bool two_words = limit + own_bias >= all_ones;
  channels[two_words ? "N0" : "N"] = list_of<Words>(pixels, count);
  if (two_words) channels["N1"] = list_of<Words>(pixels, [&](std::size_t i) { return count(i) >> 32; });

  // N + NF less the smooth count and the bias.
  const double term = iteration.formula.smooth_count_offset(iteration.escape.radius);
  const auto fraction = [&](std::size_t i) {
    return field.whole[i] == never ? 0 : field.smooth[i] - field.whole[i] + term;
  };
  const auto clamped = [&](std::size_t i) { return std::clamp(fraction(i), 0.0, 1.0); };
  channels["NF"] = list_of<Floats>(pixels, clamped);
  channels["NR"] = list_of<Floats>(pixels, [&](std::size_t i) { return fraction(i) - clamped(i); });

  for (const auto& [name, values] :
       {std::pair{"DEX", &field.distance_x}, {"DEY", &field.distance_y}, {"T", &field.phase}}) {
    channels[name] = Floats(values->begin(), values->end());
  }
  channels["R"] = list_of<Floats>(pixels, [&](std::size_t i) { return light[i].r; });
  channels["G"] = list_of<Floats>(pixels, [&](std::size_t i) { return light[i].g; });
  channels["B"] = list_of<Floats>(pixels, [&](std::size_t i) { return light[i].b; });
  return channels;
}

void add_halo_channel(const Field& band, const Halo& halo, ExrChannels& channels) {
  Floats rises(band.smooth.size());
  const auto add = [&](const Field& beside, std::size_t start) {
    for (std::size_t x = 0; x < beside.smooth.size(); ++x) {
      if (band.smooth[start + x] != never)
        rises[start + x] = static_cast<float>(beside.smooth[x] - band.smooth[start + x]);
    }
  };
  add(halo.above, 0);
  add(halo.below, rises.size() - halo.below.smooth.size());
  channels["NH"] = std::move(rises);
}

void restore_halo(const Field& band, const ExrChannels& channels, Halo& halo) {
  const auto rises = find<Floats>(channels, "NH");
  if (rises.empty()) return;
  const auto restore = [&](Field& beside, std::size_t start) {
    for (std::size_t x = 0; x < beside.smooth.size(); ++x) {
      if (!(std::abs(rises[start + x]) > 0)) continue;
      const double smooth = band.smooth[start + x] + rises[start + x];
      if (!beside.whole.empty()) beside.whole[x] += std::round(smooth - beside.smooth[x]);
      beside.smooth[x] = smooth;
    }
  };
  restore(halo.above, 0);
  restore(halo.below, rises.size() - halo.below.smooth.size());
}

ExrAttributes raw_attributes(std::int64_t limit) {
  const bool fits = limit <= std::numeric_limits<std::int32_t>::max();
  return {{"Iterations", fits ? ExrAttribute(static_cast<std::int32_t>(limit)) : std::to_string(limit)},
          {"IterationsBias", own_bias}};
}

std::string fit_attribute(ColorSource source) {
  if (source == ColorSource::distance) return "hadalFitDistance";
  return source == ColorSource::bands ? "hadalFitBands" : "hadalFitSmooth";
}

bool has_counts(const ExrChannels& channels) {
  return has<Words>(channels, "N") || (has<Words>(channels, "N0") && has<Words>(channels, "N1"));
}

bool has_distances(const ExrChannels& channels) { return has<Floats>(channels, "DEX") && has<Floats>(channels, "DEY"); }

Field field_from(const ExrChannels& channels, int width, const RawConvention& convention) {
  const bool one_word = has<Words>(channels, "N");
  const auto low = find<Words>(channels, one_word ? "N" : "N0");
  const auto high = find<Words>(channels, "N1");
  const auto fraction = find<Floats>(channels, "NF");
  const auto rest = find<Floats>(channels, "NR");
  const auto distance_x = find<Floats>(channels, "DEX");
  const auto distance_y = find<Floats>(channels, "DEY");
  const double term = convention.formula.smooth_count_offset(convention.escape_radius);
  const auto rows = static_cast<int>(low.size() / static_cast<std::size_t>(width));
  Field field = make_field(width, rows, {.distance = has_distances(channels), .whole = true});
  field.log_degree = convention.formula.log_degree();
  for (std::size_t i = 0; i < low.size(); ++i) {
    const std::uint64_t stored = one_word ? low[i] : std::uint64_t{high[i]} << 32 | low[i];
    // Zero is a pixel that was never computed.
    const bool escaped = stored != 0 && stored != (one_word ? all_ones : ~std::uint64_t{0});
    field.whole[i] = escaped ? static_cast<double>(stored) - convention.bias : never;
    field.smooth[i] = field.whole[i] + (double{finite_at(fraction, i)} + finite_at(rest, i) - term);
    if (field.distance_x.empty()) continue;
    field.distance_x[i] = escaped ? finite_at(distance_x, i) : 0;
    field.distance_y[i] = escaped ? finite_at(distance_y, i) * (convention.y_down ? -1.0F : 1.0F) : 0;
  }
  return field;
}

}  // namespace hadal::detail
