#include "engine/color/picture.hpp"

#include <tbb/parallel_for.h>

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

ColorFit fit_to(const ColorSettings& settings, const Field& field) {
  std::vector<double> smooth;
  std::vector<float> distance_x;
  std::vector<float> distance_y;
  for (std::size_t i = 0; i < field.smooth.size(); i += field.smooth.size() / 16384 + 1) {
    smooth.push_back(field.smooth[i]);
    if (field.distance_x.empty()) continue;
    distance_x.push_back(field.distance_x[i]);
    distance_y.push_back(field.distance_y[i]);
  }
  return fit_colors(settings, {.smooth = smooth, .distance_x = distance_x, .distance_y = distance_y}, field.height);
}

template <class Sink>
void shade_rows(const Shader& shader, const Field& field, const Job& job, Sink sink) {
  const auto width = static_cast<std::size_t>(field.width);
  const auto row_of = [&](const auto& values, int y) {
    return y < 0 || y >= field.height ? decltype(std::span(values)){}
                                      : std::span(values).subspan(static_cast<std::size_t>(y) * width, width);
  };
  tbb::parallel_for(tbb::blocked_range<int>(0, field.height, 16), [&](const tbb::blocked_range<int>& band) {
    std::vector<float> distance_x(width);
    std::vector<float> distance_y(width);
    std::vector<Rgb> colors(width);
    for (int y = band.begin(); y < band.end(); ++y) {
      job.throw_if_stopped();
      const std::span<const double> row = row_of(field.smooth, y);
      if (field.distance_x.empty()) {
        estimate_distances(row_of(field.smooth, y - 1), row, row_of(field.smooth, y + 1), distance_x, distance_y);
        shader.shade({row, {}, distance_x, distance_y, true}, colors);
      } else {
        shader.shade({row, {}, row_of(field.distance_x, y), row_of(field.distance_y, y)}, colors);
      }
      sink(static_cast<std::size_t>(y) * width, colors);
    }
  });
}

}  // namespace

int picture_bytes_per_pixel(const Scene& scene) {
  const std::size_t field = sizeof(double) + (needs_distance(scene.color) ? 2 * sizeof(float) : 0);
  return static_cast<int>(3 + field + (scene.image.samples > 1 ? field + sizeof(Rgb) : 0));
}

Picture draw_picture(const Scene& scene, const Plan& plan, const Job& job) {
  const std::vector<Complex> shifts = sample_pattern(scene.image.samples);
  const std::size_t count = shifts.size();
  Picture picture;
  Stopwatch watch;
  const auto iterate = [&](std::size_t index) {
    picture.color_seconds += watch.lap();
    Field field = iterate_field(plan, {shifts[index], needs_distance(scene.color)}, job_for_sample(job, index, count));
    picture.work += field.work;
    picture.iterate_seconds += watch.lap();
    return field;
  };

  picture.centres = iterate(0);
  const Field& centres = picture.centres;
  const Shader shader(scene.color, fit_to(scene.color, centres), centres.height);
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
      shade_rows(shader, centres, job, add_row);
    } else {
      shade_rows(shader, iterate(index), job, add_row);
    }
  }
  picture.color_seconds += watch.lap();
  return picture;
}

}  // namespace hadal
