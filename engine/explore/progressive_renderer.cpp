#include "engine/explore/progressive_renderer.hpp"

#include <cmath>

#include "engine/iteration/tiles.hpp"
#include "engine/job/parallel.hpp"
#include "engine/job/stopwatch.hpp"
#include "engine/scene/identity.hpp"
#include "engine/still/antialias.hpp"
#include "engine/still/probes.hpp"

namespace hadal::detail {
namespace {

// These are choices, by which a first picture comes within a few hundredths of a second.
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

// All that any colours may need.
Sampling sampling_at(Complex shift) { return {.shift = shift, .distance = true, .whole = true}; }

// The mean of the samples in linear light, in the colours that a render would fit to these probes.
Image color_samples(const ColorSettings& color, const Field& probes, std::span<const Field> samples, const Job& job) {
  const Field& first = samples.front();
  const Shader shader = fitted_shader(color, probes, first.height);
  const auto width = static_cast<std::size_t>(first.width);
  const float weight = 1 / static_cast<float>(samples.size());
  Image image{first.width, first.height, Buffer<std::uint8_t>(3 * first.smooth.size())};
  parallel_rows(first.smooth.size(), width, [&](std::size_t start) {
    job.throw_if_stopped();
    std::vector<Rgb> mean(width);
    Buffer<Rgb> light(width);
    for (const Field& field : samples) {
      shader.shade(samples_in(field, start, width), light);
      for (std::size_t i = 0; i < width; ++i) mean[i] = mean[i] + light[i] * weight;
    }
    std::ranges::copy(encode_srgb(mean, first.width, 8).rgb, &image.rgb[3 * start]);
  });
  return image;
}

}  // namespace

void ProgressiveRenderer::draw(const Scene& scene, const Job& job, const Show& show) {
  if (const std::string identity = identity_of(Computation::counts, scene); identity != identity_) {
    identity_ = identity;
    pass_.reset();
    seconds_ = 0;
  }
  if (pass_) show(preview(scene, 1, job));
  while (!pass_ || pass_->coarse) {
    pass_ = next_pass(scene, job);
    show(preview(scene, 1, job));
  }
  antialias(scene, job, show);
}

ProgressiveRenderer::Pass ProgressiveRenderer::next_pass(const Scene& scene, const Job& job) {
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

void ProgressiveRenderer::antialias(const Scene& scene, const Job& job, const Show& show) {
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
      show(preview(scene, count, job));
      since_shown.lap();
    }
  }
}

Preview ProgressiveRenderer::preview(const Scene& scene, std::size_t samples, const Job& job) const {
  const RenderPlan& plan = pass_->plan;
  return {.image = color_samples(scene.color, pass_->probes, std::span(pass_->samples).first(samples), job),
          .samples = pass_->coarse ? 0 : static_cast<int>(samples),
          .arithmetic = plan.viewport.arithmetic,
          .bits = plan.viewport.bits,
          .limit = plan.limit,
          .limit_settled = plan.limit_settled,
          .holds_stretch = holds_stretch(plan.viewport, scene.iteration.tolerance),
          .seconds = seconds_};
}

}  // namespace hadal::detail
