#include <cmath>
#include <utility>

#include "engine/job/memory.hpp"
#include "engine/library/isolation.hpp"
#include "engine/library/scene_state.hpp"
#include "engine/still/raw_channels.hpp"
#include "engine/still/render_to_files.hpp"
#include "engine/still/still_writer.hpp"
#include "engine/text/text.hpp"
#include "hadal/hadal.hpp"

namespace hadal {
namespace detail {

// A whole still in memory, with all that an EXR would keep of it.
struct PictureState {
  Still still;              // Without its reference orbit.
  std::vector<Band> bands;  // From the top.
  int threads = 0;
  std::int64_t memory = 0;
};

namespace {

std::int64_t bytes_kept(const ImageSettings& image) {
  return image.pixels() * (field_bytes_per_pixel(raw_sampling) + int{sizeof(Rgb)});
}

PictureState render_in_memory(const Scene& scene, int threads, const Job& job) {
  Still still = prepare_still(scene, choose_viewport(scene), {PictureFormat::exr}, bytes_kept(scene.image), job);
  std::vector<Band> bands(static_cast<std::size_t>(still.layout().count()));
  const auto keep = [&](int index, Band&& band) {
    bands[static_cast<std::size_t>(index)] = std::move(band);
    return std::string();
  };
  render_bands(
      still, still.layout().all(), keep, [](int /*index*/, const std::string& /*nothing*/) {}, job);
  still.plan.orbit.reset();
  still.plan.bla.reset();
  still.plan.critical_orbits.reset();
  return {std::move(still), std::move(bands), threads, job.memory};
}

Field counts_of_row(const Field& band, int y) {
  Field row = make_field(band.width, 1, {});
  std::copy_n(band.smooth.begin() + std::ptrdiff_t{y} * band.width, band.width, row.smooth.begin());
  return row;
}

// A band has iterated its own only if its first colours needed them.
void add_missing_halos(std::vector<Band>& bands) {
  for (std::size_t i = 1; i < bands.size(); ++i) {
    Band& upper = bands[i - 1];
    Band& lower = bands[i];
    if (upper.halo.below.smooth.empty()) upper.halo.below = counts_of_row(lower.centres, 0);
    if (lower.halo.above.smooth.empty()) lower.halo.above = counts_of_row(upper.centres, upper.centres.height - 1);
  }
}

PictureState with_colors(const PictureState& original, const ColorSettings& color) {
  const ImageSettings& image = original.still.scene.image;
  require_memory("recolouring a picture of " + image.size_text(), 2 * bytes_kept(image), original.memory);
  PictureState picture = original;
  Scene& scene = picture.still.scene;
  scene.color = color;
  scene.image.samples = 1;
  scene.image.adaptive = false;
  add_missing_halos(picture.bands);
  const Shader& shader = picture.still.shader.emplace(fitted_shader(color, picture.still.probes, image.height));
  for (Band& band : picture.bands) band.colors = shade_field(band.centres, band.halo, shader, needs_distance(color));
  return picture;
}

Products products_named(const std::string& path) {
  const std::string extension = extension_of(path);
  if (extension == ".png") return {PictureFormat::png};
  if (extension == ".exr") return {PictureFormat::exr};
  if (extension == ".npy") return {.counts = true};
  throw InputError(printable(path) + ": the name must end in .png, .exr or .npy");
}

void write_picture(const PictureState& picture, const std::string& path) {
  Still still = picture.still;
  still.products = products_named(path);
  const StillFiles files = still.products.counts ? open_still_files({}, path, PictureFormat::none, {})
                                                 : open_still_files(path, {}, still.products.picture, {});
  StillWriter writer(still, files);
  for (const int index : writer.missing()) {
    writer.store(index, pack_band(still, index, picture.bands[static_cast<std::size_t>(index)]));
  }
  writer.finish();
}

// value_at(band, index) for every pixel.
template <class Value, class ValueAt>
std::vector<Value> gather(const PictureState& picture, ValueAt value_at) {
  const PlainArithmetic plain;
  std::vector<Value> values;
  values.reserve(static_cast<std::size_t>(picture.still.scene.image.pixels()));
  for (const Band& band : picture.bands) {
    for (std::size_t i = 0; i < band.centres.smooth.size(); ++i) values.push_back(value_at(band.centres, i));
  }
  return values;
}

}  // namespace
}  // namespace detail

using detail::Field;
using detail::gather;
using detail::PictureState;

Picture render(const Scene& scene, const RenderOptions& options) {
  if (options.threads < 0 || options.memory < 0)
    throw InputError("RenderOptions: threads and memory must be 0 or more");
  detail::Job job{options.stop, {}, options.memory == 0 ? detail::default_memory() : options.memory};
  if (options.progress)
    job.progress = [&](detail::Phase phase, double share) { options.progress(name_of(phase), share); };
  std::shared_ptr<const PictureState> state;
  detail::run_isolated(options.threads, [&] {
    state = std::make_shared<PictureState>(detail::render_in_memory(scene.state_->scene, options.threads, job));
  });
  return Picture(state);
}

Picture::Picture(std::shared_ptr<const PictureState> state) : state_(std::move(state)) {}

int Picture::width() const { return state_->still.scene.image.width; }

int Picture::height() const { return state_->still.scene.image.height; }

std::int64_t Picture::limit() const { return state_->still.plan.limit; }

std::vector<std::string> Picture::warnings() const {
  const detail::PlainArithmetic plain;
  const detail::Still& still = state_->still;
  std::vector<std::string> lines;
  if (!still.plan.limit_settled) lines.push_back(detail::unsettled_limit_text(limit()));
  if (!holds_stretch(still.plan.viewport, still.scene.iteration.tolerance)) {
    lines.push_back(detail::great_stretch_text(still.scene.view.stretch));
  }
  return lines;
}

std::vector<std::int64_t> Picture::counts() const {
  return gather<std::int64_t>(*state_, [](const Field& band, std::size_t i) {
    return std::isinf(band.whole[i]) ? 0 : static_cast<std::int64_t>(band.whole[i]);
  });
}

std::vector<double> Picture::smooth_counts() const {
  return gather<double>(*state_, [](const Field& band, std::size_t i) { return band.smooth[i]; });
}

std::vector<float> Picture::distances() const {
  return gather<float>(
      *state_, [](const Field& band, std::size_t i) { return std::hypot(band.distance_x[i], band.distance_y[i]); });
}

std::vector<std::uint8_t> Picture::rgb() const {
  std::vector<std::uint8_t> bytes;
  bytes.reserve(static_cast<std::size_t>(3 * state_->still.scene.image.pixels()));
  detail::run_isolated(state_->threads, [&] {
    for (const detail::Band& band : state_->bands) {
      const detail::Image rows = detail::encode_srgb(band.colors, width(), 8);
      bytes.insert(bytes.end(), rows.rgb.begin(), rows.rgb.end());
    }
  });
  return bytes;
}

Picture Picture::recolored(const Scene& colors) const {
  std::shared_ptr<const PictureState> state;
  detail::run_isolated(state_->threads, [&] {
    state = std::make_shared<PictureState>(detail::with_colors(*state_, colors.state_->scene.color));
  });
  return Picture(state);
}

void Picture::save(const std::filesystem::path& path) const {
  detail::run_isolated(state_->threads, [&] { detail::write_picture(*state_, path); });
}

}  // namespace hadal
