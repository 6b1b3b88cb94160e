#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/image_files/png.hpp"
#include "engine/image_files/resume_file.hpp"
#include "engine/job/stopwatch.hpp"
#include "engine/still/packing.hpp"

namespace hadal::detail {

// Where a still's products go. Each is null if there is none.
struct StillFiles {
  std::unique_ptr<OutputFile> picture;
  std::unique_ptr<OutputFile> counts;
  std::unique_ptr<ResumeFile> kept{};
};

// Opens those that have a path. Throws InputError for an EXR that would go to a stream, since its head is written last.
StillFiles open_still_files(const std::optional<std::string>& picture, const std::optional<std::string>& counts,
                            PictureFormat format, const std::stop_token& stop);

// Makes a still's files of its pieces, which may come in any order; the bytes are the same. A piece is written when its
// turn comes, and waits until then in the resume file, or else in memory. Failures are JobErrors.
class StillWriter {
 public:
  // The still and the files must outlive it.
  StillWriter(const Still& still, const StillFiles& files);

  // The bands that neither it nor the resume file has, from the top.
  [[nodiscard]] std::vector<int> missing() const;
  // One call at a time. It begins the resume file as soon as the render proves to be a long one.
  void store(int band, std::string piece);
  // When none is missing: commits the files. If there is a resume file, it syncs them and removes that.
  void finish();

 private:
  [[nodiscard]] bool is_kept(int band) const { return files_.kept != nullptr && files_.kept->has(band); }
  [[nodiscard]] bool proves_long() const;
  void write(std::string_view piece);
  void write_waiting();

  const Still& still_;
  const StillFiles& files_;
  PngJoiner png_;
  std::optional<ExrJoiner> exr_;
  int next_band_ = 0;
  std::map<int, std::string> waiting_;
  Stopwatch watch_;
  int stored_ = 0;
  double earlier_seconds_;  // Of the runs before this one.
};

}  // namespace hadal::detail
