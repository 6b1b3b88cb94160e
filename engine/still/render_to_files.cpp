#include "engine/still/render_to_files.hpp"

#include <fmt/core.h>

#include "engine/image_files/npy.hpp"
#include "engine/still/resume.hpp"
#include "engine/still/still_writer.hpp"

namespace hadal::detail {
namespace {

// The resume file goes beside the first output that is no stream.
StillFiles open_with_resume_file(const Scene& scene, const StillRequest& request, Arithmetic arithmetic,
                                 const Job& job) {
  StillFiles files = open_still_files(request.picture, request.counts, request.products.picture, job.stop);
  if (files.counts) files.counts->reserve(npy_size(scene.image.width, scene.image.height));
  std::optional<std::string> plain_file;
  if (files.counts && !files.counts->is_stream()) plain_file = request.counts;
  if (files.picture && !files.picture->is_stream()) plain_file = request.picture;
  if (plain_file) {
    files.kept = open_resume_file(*plain_file, scene, request.products, arithmetic, request.resume, job);
  } else if (request.resume) {
    throw InputError("--resume keeps its bands beside the output; name a plain file with -o");
  }
  return files;
}

void warn_of_settings(const Scene& scene, const Viewport& viewport, const Job& job) {
  if (!viewport.resolves) {
    job.warn(fmt::format("{} arithmetic cannot resolve these pixels; leave out --arithmetic for a right picture",
                         name_of(viewport.arithmetic)));
  }
  if (!holds_stretch(viewport, scene.iteration.tolerance)) {
    job.warn(great_stretch_text(scene.view.stretch));
  }
  if (scene.image.adaptive && scene.image.samples == 1) {
    job.warn("adaptive antialiasing has only one sample to spend; add --samples 16, say");
  }
}

RenderedStill render_missing_bands(const Scene& scene, const Viewport& viewport, Products products,
                                   const StillFiles& files, const Job& job) {
  RenderedStill result{prepare_still(scene, viewport, products, 0, job), {}};
  const Still& still = result.still;
  if (!still.plan.limit_settled) job.warn(unsettled_limit_text(still.plan.limit) + "; set a higher --limit");
  const Stopwatch watch;
  std::optional<StillWriter> writer;
  if (job.ranks.is_root()) writer.emplace(still, files);
  const auto store = [&](int index, std::string piece) { writer->store(index, std::move(piece)); };
  result.stats = render_bands(still, writer ? writer->missing() : std::vector<int>(),
                              std::bind_front(pack_band, std::cref(still)), store, job);
  if (writer) writer->finish();
  result.band_seconds = watch.seconds();
  return result;
}

}  // namespace

std::string great_stretch_text(double stretch) {
  return fmt::format("at a stretch of {:g}, pixels may be off by more than the tolerance", stretch);
}

RenderedStill render_to_files(const Scene& scene, const StillRequest& request, const Job& job) {
  check_still_memory(scene, request.products, 0, job);
  const Viewport viewport = choose_viewport(scene, request.arithmetic);
  const StillFiles files =
      job.ranks.is_root() ? open_with_resume_file(scene, request, viewport.arithmetic, job) : StillFiles{};
  warn_of_settings(scene, viewport, job);
  try {
    return render_missing_bands(scene, viewport, request.products, files, job);
  } catch (const std::exception& error) {
    if (!files.kept) throw;
    if (files.kept->count() == 0) {
      files.kept->remove();
      throw;
    }
    const std::string advice =
        fmt::format("{} keeps {} of {} bands; the same command with --resume goes on from there", files.kept->name(),
                    files.kept->count(), BandLayout(scene.image.width, scene.image.height).count());
    if (dynamic_cast<const JobError*>(&error) != nullptr) throw JobError(fmt::format("{}; {}", error.what(), advice));
    request.on_kept(advice);
    throw;
  }
}

}  // namespace hadal::detail
