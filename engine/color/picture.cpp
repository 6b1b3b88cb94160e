#include "engine/color/picture.hpp"

#include <algorithm>

#include "engine/color/sample_pattern.hpp"
#include "engine/color/shader.hpp"
#include "engine/stopwatch.hpp"

namespace hadal {
namespace {

// Reports one sample's progress as its part of the whole.
Job job_for_sample(const Job& job, std::size_t index, std::size_t count) {
  Job part = job;
  part.progress = [&job, index, count](Phase phase, double share) {
    job.report(phase, (static_cast<double>(index) + share) / static_cast<double>(count));
  };
  return part;
}

void encode_row(std::span<const Rgb> row, float scale, const SrgbEncoder& encode, std::uint8_t* out) {
  for (const Rgb& color : row) {
    *out++ = encode(color.r * scale);
    *out++ = encode(color.g * scale);
    *out++ = encode(color.b * scale);
  }
}

}  // namespace

int picture_bytes_per_pixel(const Scene& scene) {
  const std::size_t field = sizeof(double) + (scene.color.boundary ? 2 * sizeof(float) : 0);
  return static_cast<int>(3 + field + (scene.image.samples > 1 ? field + sizeof(Rgb) : 0));
}

Picture draw_picture(const Scene& scene, const Plan& plan, const Job& job) {
  const std::vector<Complex> shifts = sample_pattern(scene.image.samples);
  const std::size_t count = shifts.size();
  Picture picture;
  Stopwatch watch;
  const auto iterate = [&](std::size_t index) {
    picture.color_seconds += watch.lap();
    Field field = iterate_field(plan, {shifts[index], scene.color.boundary}, job_for_sample(job, index, count));
    picture.work += field.work;
    picture.iterate_seconds += watch.lap();
    return field;
  };

  picture.centres = iterate(0);
  const Field& centres = picture.centres;
  const Shader shader(centres);
  const SrgbEncoder encoder;
  picture.image = {centres.width, centres.height, Buffer<std::uint8_t>(3 * centres.smooth.size())};
  Buffer<Rgb> sum(count > 1 ? centres.smooth.size() : 0);

  for (std::size_t index = 0; index < count; ++index) {
    const auto add_row = [&](std::size_t start, std::span<Rgb> row) {
      if (index > 0) std::transform(row.begin(), row.end(), &sum[start], row.begin(), std::plus{});
      if (index + 1 < count) {
        std::copy(row.begin(), row.end(), &sum[start]);
      } else {
        encode_row(row, 1 / static_cast<float>(count), encoder, &picture.image.rgb[3 * start]);
      }
    };
    if (index == 0) {
      shader.shade(centres, job, add_row);
    } else {
      shader.shade(iterate(index), job, add_row);
    }
  }
  picture.color_seconds += watch.lap();
  return picture;
}

}  // namespace hadal
