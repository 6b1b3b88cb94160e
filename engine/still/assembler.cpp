#include "engine/still/assembler.hpp"

#include <stdexcept>

#include "engine/image_files/npy.hpp"
#include "engine/storage/bytes.hpp"
#include "engine/text/text.hpp"

namespace hadal::detail {

void check_seekable(const OutputFile& file, PictureFormat format, const std::string& path) {
  if (format == PictureFormat::exr && file.is_stream()) {
    throw InputError(printable(path) + ": an EXR can be written only to a plain file");
  }
}

Assembler::Assembler(const Packer& packer, const StillFiles& files)
    : packer_(packer), files_(files), earlier_seconds_(files.kept != nullptr ? files.kept->seconds() : 0) {
  const ImageSettings& image = packer.scene().image;
  // The resume file's lock keeps other runs away.
  for (const OutputFile* file : {files.picture, files.counts}) {
    if (file != nullptr && files.kept != nullptr && files.kept->count() > 0) file->remove_other_temporaries();
  }
  if (files.counts != nullptr) files.counts->write(npy_head(image.width, image.height));
  if (packer.products().picture == PictureFormat::exr) {
    files.picture->write(exr_.emplace(packer.exr_joiner()).head());
  } else if (files.picture != nullptr) {
    files.picture->write(scene_png_head(packer.scene()));
  }
}

std::vector<int> Assembler::missing() const {
  std::vector<int> bands = packer_.layout().all();
  std::erase_if(bands, [&](int band) { return band < next_band_ || waiting_.contains(band) || is_kept(band); });
  return bands;
}

// What was finished before this is not kept, and is made again after an interruption: three seconds' work at most.
bool Assembler::proves_long() const {
  constexpr double time_to_judge = 0.5;
  constexpr double long_seconds = 3;
  const double seconds = watch_.seconds();
  const int bands = packer_.layout().count();
  return stored_ < bands && seconds > time_to_judge && seconds / stored_ * bands > long_seconds;
}

void Assembler::store(int band, std::string piece) {
  if (band < next_band_ || is_kept(band)) return;
  ++stored_;
  if (files_.kept != nullptr && (files_.kept->is_open() || proves_long())) {
    files_.kept->keep(band, piece, earlier_seconds_ + watch_.seconds());
  }
  if (band == next_band_ || !is_kept(band)) waiting_[band] = std::move(piece);
  write_waiting();
}

void Assembler::write_waiting() {
  for (; next_band_ < packer_.layout().count(); ++next_band_) {
    if (const auto waiting = waiting_.extract(next_band_)) {
      write(waiting.mapped());
    } else if (is_kept(next_band_)) {
      write(files_.kept->read(next_band_));
    } else {
      return;
    }
  }
}

void Assembler::write(std::string_view piece) {
  if (files_.counts != nullptr) {
    const std::int64_t pixels = std::int64_t{packer_.scene().image.width} * packer_.layout().rows(next_band_).count;
    files_.counts->write(take_bytes(piece, sizeof(double) * static_cast<std::size_t>(pixels)));
  }
  if (exr_) exr_->add(piece);
  if (files_.picture != nullptr) files_.picture->write(exr_ ? piece : png_.add(piece));
}

void Assembler::finish() {
  write_waiting();
  if (next_band_ < packer_.layout().count()) throw std::logic_error("a band of the image is missing");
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
