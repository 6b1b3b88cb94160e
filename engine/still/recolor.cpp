#include "engine/still/recolor.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "engine/image_files/png.hpp"
#include "engine/job/memory.hpp"
#include "engine/job/parallel.hpp"
#include "engine/scene/scene_text.hpp"
#include "engine/shading/band_edges.hpp"
#include "engine/still/packing.hpp"
#include "engine/still/raw_channels.hpp"
#include "engine/text/text.hpp"

namespace hadal::detail {
namespace {

template <class Value>
const Value* attribute(const ExrReader& exr, const std::string& name) {
  const auto found = exr.header().attributes.find(name);
  return found == exr.header().attributes.end() ? nullptr : std::get_if<Value>(&found->second);
}

double bias_of(const ExrReader& exr) {
  if (const auto* number = attribute<std::int32_t>(exr, "IterationsBias")) return *number;
  const auto* text = attribute<std::string>(exr, "IterationsBias");
  if (text == nullptr) return RawConvention{}.bias;
  const std::string_view digits = trim(*text);
  std::int64_t bias = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), bias);
  if (error != std::errc() || end != digits.data() + digits.size()) {
    exr.refuse("IterationsBias must be a whole number, not " + excerpt(*text));
  }
  return static_cast<double>(bias);
}

RawConvention convention_of(const ExrReader& exr, const Scene& scene, bool known) {
  const auto is_from = [&](const char* program) { return attribute<std::string>(exr, program) != nullptr; };
  RawConvention convention{.bias = bias_of(exr)};
  if (known) {
    convention.escape_radius = scene.iteration.escape.radius;
    convention.formula = scene.iteration.formula;
  }
  if (is_from(scene_keyword)) return convention;
  if (is_from("KallesFraktaler2+")) {
    convention.bias -= 1;  // It stores the last count before the escape.
  } else {
    convention.y_down = is_from("Fraktaler3");
  }
  return convention;
}

// The file's rows, with what the colours need.
class RawImage {
 public:
  RawImage(const ExrReader& exr, const RawConvention& convention, const ColorSettings& settings, double jump)
      : exr_(exr), convention_(convention), settings_(settings), jump_(jump) {}

  [[nodiscard]] Band band(Rows rows) const {
    const ExrChannels channels = exr_.read(rows.top, rows.count);
    Band band{field_from(channels, exr_.header().width, convention_), {}, {{}, {}, jump_}};
    if (needs_distance(settings_) && has_distances(exr_.channels())) return band;
    if (rows.top > 0) band.halo.above = read({rows.top - 1, 1});
    if (rows.bottom() < exr_.header().height) band.halo.below = read({rows.bottom(), 1});
    restore_halo(band.centres, channels, band.halo);
    if (needs_distance(settings_)) add_estimated_distances(band.centres, band.halo);
    return band;
  }

  // The stored one, or else that of an even grid of the pixels.
  [[nodiscard]] ColorFit fit(const Job& job) const {
    if (!needs_fit(settings_)) return {};
    if (const auto* stored = attribute<ColorFit>(exr_, fit_attribute(settings_.source))) return *stored;
    const int width = exr_.header().width;
    const int height = exr_.header().height;
    Field probes = make_field(std::min(width, 256), std::min(height, 48), {.distance = true, .whole = true});
    parallel_each(static_cast<std::size_t>(probes.height), [&](std::size_t row) {
      job.throw_if_stopped();
      const Rows rows{middle_of(static_cast<int>(row), probes.height, height), 1};
      const Field field = needs_distance(settings_) ? band(rows).centres : read(rows);
      for (int column = 0; column < probes.width; ++column) {
        const auto from = static_cast<std::size_t>(middle_of(column, probes.width, width));
        const std::size_t to = row * static_cast<std::size_t>(probes.width) + static_cast<std::size_t>(column);
        probes.smooth[to] = field.smooth[from];
        probes.whole[to] = field.whole[from];
        probes.distance_x[to] = field.distance_x.empty() ? 0 : field.distance_x[from];
        probes.distance_y[to] = field.distance_y.empty() ? 0 : field.distance_y[from];
      }
    });
    return fit_colors(settings_, samples_in(probes, 0, probes.smooth.size()), height);
  }

 private:
  static int middle_of(int cell, int cells, int pixels) { return (2 * cell + 1) * pixels / (2 * cells); }

  [[nodiscard]] Field read(Rows rows) const {
    return field_from(exr_.read(rows.top, rows.count), exr_.header().width, convention_);
  }

  const ExrReader& exr_;
  RawConvention convention_;
  const ColorSettings& settings_;
  double jump_;
};

// The channels twice over, as a band and as the chunks that it is read from; then the field, the light and the PNG.
std::int64_t raw_band_memory(const ExrReader& exr, const BandLayout& layout) {
  return layout.pixels() * (8 * std::ssize(exr.channels()) + 24 + 12 + 2 * png_bytes_per_pixel);
}

}  // namespace

void check_counts(const ExrReader& exr) {
  if (!has_counts(exr.channels())) {
    exr.refuse("it has no counts, in a channel N or in N0 and N1; save it again with its raw channels");
  }
}

void recolor_exr(const ExrReader& exr, const Scene& scene, bool known, OutputFile& png, const Job& job) {
  check_counts(exr);
  const int width = exr.header().width;
  const int height = exr.header().height;
  const BandLayout layout(width, height);
  require_memory(fmt::format("a band {} pixels wide", width), raw_band_memory(exr, layout), job.memory);
  const RawImage raw(exr, convention_of(exr, scene, known), scene.color, known ? band_edge_jump(scene.iteration) : 0);
  const Shader shader(scene.color, raw.fit(job), height);
  const auto make = [&](int index, const Job& /*part*/) {
    const Band band = raw.band(layout.rows(index));
    const Buffer<Rgb> light = shade_field(band.centres, band.halo, shader, needs_distance(scene.color));
    return pack_png_band(encode_srgb(light, width, scene.image.depth));
  };
  PngJoiner joiner;
  const auto store = [&](int /*index*/, const std::string& packed) { png.write(joiner.add(packed)); };

  png.write(known ? scene_png_head(scene) : png_head(width, height, scene.image.depth, {}));
  make_bands(layout.all(), bands_at_once(raw_band_memory(exr, layout), job.memory), make, store, job);
  png.write(joiner.tail());
}

}  // namespace hadal::detail
