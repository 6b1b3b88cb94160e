#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "engine/image_files/exr.hpp"
#include "engine/scene/iteration_settings.hpp"
#include "engine/shading/field_shading.hpp"

// Between fields and the EXR channels of Kalles Fraktaler and Fraktaler 3. docs/images.md has the table.

namespace hadal::detail {

// What the channels need of each point.
constexpr Sampling raw_sampling{.distance = true, .whole = true, .phase = true};

ExrChannels raw_channels(const Field& field, std::span<const Rgb> light, std::int64_t limit,
                         const IterationSettings& iteration);

// A band iterates the rows beside it on its own, so their chaotic pixels may differ from the file's. The channel NH
// keeps what its first and last rows saw there, and then colours come out the same again.
void add_halo_channel(const Field& band, const Halo& halo, ExrChannels& channels);
// Leaves the halo as it is if the band's channels lack that.
void restore_halo(const Field& band, const ExrChannels& channels, Halo& halo);

// Those that say how to read the counts.
ExrAttributes raw_attributes(std::int64_t limit);

// The name of the attribute that holds the colours' fit for a source.
std::string fit_attribute(ColorSource source);

// How a file's channels are meant.
struct RawConvention {
  double bias = 1024;  // N less the count.
  double escape_radius = 256;
  Formula formula{};
  bool y_down = false;  // Whether DEY runs down the picture.
};

bool has_counts(const ExrChannels& channels);
bool has_distances(const ExrChannels& channels);

// The channels have counts. The field gets whole ones too, and distances if there are any.
Field field_from(const ExrChannels& channels, int width, const RawConvention& convention);

}  // namespace hadal::detail
