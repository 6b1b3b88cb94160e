#include "engine/explore/easel.hpp"

#include <cmath>

#include "engine/iteration/tiles.hpp"
#include "engine/job/parallel.hpp"
#include "engine/job/stopwatch.hpp"
#include "engine/scene/scene_text.hpp"
#include "engine/still/antialias.hpp"
#include "engine/still/painter.hpp"
#include "engine/still/probes.hpp"

namespace hadal::detail {
namespace {

constexpr double limit_pixels = 2'000;  // They choose the limit of the coarse passes.
constexpr double first_pass_pixels = 24'000;
// A pass has at least so many times the pixels of the one before, and more if it can still be done in so long.
constexpr double least_growth = 6;
constexpr double pass_seconds = 0.15;
// Antialiasing is shown on the way if it takes longer than this.
constexpr double show_seconds = 1;

double pixels_of(const ImageSettings& image) { return static_cast<double>(image.pixels()); }

// The same view in about so many pixels. It is no narrower, so that it covers the window.
Scene shrunk(Scene scene, double pixels) {
  ImageSettings& image = scene.image;
  const int height = static_cast<int>(std::ceil(image.height * std::min(1.0, std::sqrt(pixels / pixels_of(image)))));
  image.width = (image.width * height + image.height - 1) / image.height;
  image.height = height;
  return scene;
}

std::string subject_of(const Scene& scene) {
  Scene subject;
  subject.view = scene.view;
  subject.iteration = scene.iteration;
  subject.image = scene.image;
  return scene_text(subject);
}

// All that any colours may need.
Sampling sampling_at(Complex shift) { return {.shift = shift, .distance = true, .whole = true}; }

// The mean of the samples in linear light, in the colours that a render would fit to these probes.
Image color_samples(const ColorSettings& color, const Field& probes, std::span<const Field> samples, const Job& job) {
  constexpr std::size_t strip_pixels = 1 << 14;
  const Field& first = samples.front();
  const Shader shader(color, fit_to_probes(color, probes, first.height), first.height);
  const std::size_t pixels = first.smooth.size();
  const float weight = 1 / static_cast<float>(samples.size());
  Image image{first.width, first.height, Buffer<std::uint8_t>(3 * pixels)};
  parallel_each((pixels + strip_pixels - 1) / strip_pixels, [&](std::size_t strip) {
    job.throw_if_stopped();
    const std::size_t start = strip * strip_pixels;
    const std::size_t count = std::min(strip_pixels, pixels - start);
    std::vector<Rgb> mean(count);
    Light light(count);
    for (const Field& field : samples) {
      shader.shade(samples_in(field, start, count), light);
      for (std::size_t i = 0; i < count; ++i) mean[i] = mean[i] + light[i] * weight;
    }
    const Image row = encode_srgb(mean, static_cast<int>(count), 8);
    std::copy(row.rgb.begin(), row.rgb.end(), &image.rgb[3 * start]);
  });
  return image;
}

}  // namespace

void Easel::draw(const Scene& scene, const Job& job, const Show& show) {
  if (const std::string subject = subject_of(scene); subject != subject_) {
    subject_ = subject;
    pass_.reset();
    seconds_ = 0;
  }
  if (pass_) show(sketch(scene, 1, job));
  while (!pass_ || pass_->coarse) {
    pass_ = next_pass(scene, job);
    show(sketch(scene, 1, job));
  }
  antialias(scene, job, show);
}

Easel::Pass Easel::next_pass(const Scene& scene, const Job& job) {
  const Stopwatch watch;
  const double pixels = pass_ ? pass_->next_pixels : first_pass_pixels;
  const bool coarse = 3 * pixels < pixels_of(scene.image);
  Scene drawn = coarse ? shrunk(scene, pixels) : scene;
  if (coarse && !scene.iteration.limit) {
    drawn.iteration.limit =
        pass_ ? pass_->plan.limit : planner_.plan(shrunk(scene, limit_pixels), Planner::Pixels::few, job).limit;
  }
  const Sampling sampling = sampling_at({0, 0});
  Pass pass{.coarse = coarse, .plan = planner_.plan(drawn, coarse ? Planner::Pixels::few : Planner::Pixels::many, job)};
  pass.probes = probe_view(pass.plan, sampling, job);
  const Stopwatch pixel_time;
  pass.samples.push_back(iterate_field(pass.plan, sampling, job));
  pass.next_pixels = pixels * std::max(least_growth, pass_seconds / pixel_time.seconds());
  seconds_ += watch.seconds();
  return pass;
}

void Easel::antialias(const Scene& scene, const Job& job, const Show& show) {
  const double most = std::clamp<double>(std::floor(most_samples / pixels_of(scene.image)), 1, scene.image.samples);
  const std::vector<Complex> shifts = sample_pattern(static_cast<int>(most));
  Stopwatch since_shown;
  for (std::size_t count = 2; count <= shifts.size(); ++count) {
    if (count > pass_->samples.size()) {
      const Stopwatch watch;
      const Job part = part_of(job, static_cast<double>(count - 1) / most, static_cast<double>(count) / most);
      pass_->samples.push_back(iterate_field(pass_->plan, sampling_at(shifts[count - 1]), part));
      seconds_ += watch.seconds();
    }
    if (count == shifts.size() || since_shown.seconds() > show_seconds) {
      show(sketch(scene, count, job));
      since_shown.lap();
    }
  }
}

Sketch Easel::sketch(const Scene& scene, std::size_t samples, const Job& job) const {
  const RenderPlan& plan = pass_->plan;
  return {.image = color_samples(scene.color, pass_->probes, std::span(pass_->samples).first(samples), job),
          .samples = pass_->coarse ? 0 : static_cast<int>(samples),
          .arithmetic = plan.viewport.arithmetic,
          .bits = plan.viewport.bits,
          .limit = plan.limit,
          .limit_settled = plan.limit_settled,
          .seconds = seconds_};
}

}  // namespace hadal::detail
