#include <cmath>
#include <utility>

#include "engine/job/memory.hpp"
#include "engine/library/isolation.hpp"
#include "engine/library/picture_state.hpp"
#include "engine/library/scene_state.hpp"
#include "engine/text/text.hpp"
#include "hadal/hadal.hpp"

namespace hadal {
namespace {

using detail::Field;
using detail::PaintedBand;
using detail::PictureState;

std::size_t pixels_of(const PictureState& picture) { return static_cast<std::size_t>(picture.scene.image.pixels()); }

// value_at(band, index) for every pixel.
template <class Value, class ValueAt>
std::vector<Value> gather(const PictureState& picture, ValueAt value_at) {
  const detail::PlainArithmetic plain;
  std::vector<Value> values;
  values.reserve(pixels_of(picture));
  for (const PaintedBand& band : picture.bands) {
    for (std::size_t i = 0; i < band.centres.smooth.size(); ++i) values.push_back(value_at(band.centres, i));
  }
  return values;
}

detail::Products products_named(const std::string& path) {
  const std::string extension = detail::extension_of(path);
  if (extension == ".png") return {detail::PictureFormat::png};
  if (extension == ".exr") return {detail::PictureFormat::exr};
  if (extension == ".npy") return {.counts = true};
  throw InputError(detail::printable(path) + ": the name must end in .png, .exr or .npy");
}

}  // namespace

Picture render(const Scene& scene, const RenderOptions& options) {
  if (options.threads < 0 || options.memory < 0)
    throw InputError("RenderOptions: threads and memory must be 0 or more");
  detail::Job job{options.stop, {}, options.memory == 0 ? detail::default_memory() : options.memory};
  if (options.progress)
    job.progress = [&](detail::Phase phase, double share) { options.progress(name_of(phase), share); };
  const auto state = std::make_shared<PictureState>();
  detail::run_isolated(options.threads, [&] { *state = paint_whole(scene.state_->scene, options.threads, job); });
  return Picture(state);
}

Picture::Picture(std::shared_ptr<const PictureState> state) : state_(std::move(state)) {}

int Picture::width() const { return state_->scene.image.width; }

int Picture::height() const { return state_->scene.image.height; }

std::int64_t Picture::limit() const { return state_->limit; }

std::vector<std::string> Picture::warnings() const {
  if (state_->limit_settled) return {};
  return {detail::unsettled_limit_text(limit())};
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
  bytes.reserve(3 * pixels_of(*state_));
  detail::run_isolated(state_->threads, [&] {
    for (const PaintedBand& band : state_->bands) {
      const detail::Image rows = detail::encode_srgb(band.light, width(), 8);
      bytes.insert(bytes.end(), rows.rgb.begin(), rows.rgb.end());
    }
  });
  return bytes;
}

Picture Picture::recolored(const Scene& colors) const {
  const auto state = std::make_shared<PictureState>();
  detail::run_isolated(state_->threads, [&] { *state = repaint(*state_, colors.state_->scene.color); });
  return Picture(state);
}

void Picture::save(const std::filesystem::path& path) const {
  detail::run_isolated(state_->threads, [&] { write_picture(*state_, products_named(path), path); });
}

}  // namespace hadal
