#include "engine/still/still_writer.hpp"

#include <stdexcept>

#include "engine/image_files/npy.hpp"
#include "engine/storage/bytes.hpp"
#include "engine/text/text.hpp"

namespace hadal::detail {

StillFiles open_still_files(const std::optional<std::string>& picture, const std::optional<std::string>& counts,
                            PictureFormat format, const std::stop_token& stop) {
  StillFiles files;
  if (picture) {
    files.picture = std::make_unique<OutputFile>(*picture, stop);
    if (format == PictureFormat::exr && files.picture->is_stream()) {
      throw InputError(printable(*picture) + ": an EXR can be written only to a plain file");
    }
  }
  if (counts) files.counts = std::make_unique<OutputFile>(*counts, stop);
  return files;
}

StillWriter::StillWriter(const Still& still, const StillFiles& files)
    : still_(still), files_(files), earlier_seconds_(files.kept != nullptr ? files.kept->seconds() : 0) {
  const ImageSettings& image = still.scene.image;
  // The resume file's lock keeps other runs away.
  for (const OutputFile* file : {files.picture.get(), files.counts.get()}) {
    if (file != nullptr && files.kept != nullptr && files.kept->count() > 0) file->remove_other_temporaries();
  }
  if (files.counts != nullptr) files.counts->write(npy_head(image.width, image.height));
  if (still.products.picture == PictureFormat::exr) {
    files.picture->write(exr_.emplace(exr_joiner(still)).head());
  } else if (files.picture != nullptr) {
    files.picture->write(scene_png_head(still.scene));
  }
}

std::vector<int> StillWriter::missing() const {
  std::vector<int> bands = still_.layout().all();
  std::erase_if(bands, [&](int band) { return band < next_band_ || waiting_.contains(band) || is_kept(band); });
  return bands;
}

// What was finished before this is not kept, and is made again after an interruption: three seconds' work at most.
bool StillWriter::proves_long() const {
  constexpr double time_to_judge = 0.5;
  constexpr double long_seconds = 3;
  const double seconds = watch_.seconds();
  const int bands = still_.layout().count();
  return stored_ < bands && seconds > time_to_judge && seconds / stored_ * bands > long_seconds;
}

void StillWriter::store(int band, std::string piece) {
  if (band < next_band_ || is_kept(band)) return;
  ++stored_;
  if (files_.kept != nullptr && (files_.kept->is_open() || proves_long())) {
    files_.kept->keep(band, piece, earlier_seconds_ + watch_.seconds());
  }
  if (band == next_band_ || !is_kept(band)) waiting_[band] = std::move(piece);
  write_waiting();
}

void StillWriter::write_waiting() {
  for (; next_band_ < still_.layout().count(); ++next_band_) {
    if (const auto waiting = waiting_.extract(next_band_)) {
      write(waiting.mapped());
    } else if (is_kept(next_band_)) {
      write(files_.kept->read(next_band_));
    } else {
      return;
    }
  }
}

void StillWriter::write(std::string_view piece) {
  if (files_.counts != nullptr) {
    const std::int64_t pixels = std::int64_t{still_.scene.image.width} * still_.layout().rows(next_band_).count;
    files_.counts->write(take_bytes(piece, sizeof(double) * static_cast<std::size_t>(pixels)));
  }
  if (exr_) exr_->add(piece);
  if (files_.picture != nullptr) files_.picture->write(exr_ ? piece : png_.add(piece));
}

void StillWriter::finish() {
  write_waiting();
  if (next_band_ < still_.layout().count()) throw std::logic_error("a band of the image is missing");
  if (exr_) {
    files_.picture->rewrite_start(exr_->head());
  } else if (files_.picture != nullptr) {
    files_.picture->write(png_.tail());
  }
  const Durability durability =
      files_.kept != nullptr && files_.kept->is_open() ? Durability::synced : Durability::cached;
  // Both are written before either replaces an earlier file.
  if (files_.picture != nullptr) files_.picture->commit(durability);
  if (files_.counts != nullptr) files_.counts->commit(durability);
  if (files_.kept != nullptr) files_.kept->remove();
}

}  // namespace hadal::detail
