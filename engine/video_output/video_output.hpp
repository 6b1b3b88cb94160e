#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "engine/video/frame_renderer.hpp"
#include "engine/video_output/encoding.hpp"
#include "engine/video_output/soundtrack.hpp"

namespace hadal::detail {

// From `first` up to but not including `end`.
struct FrameRange {
  std::int64_t first = 0;
  std::int64_t end = 0;

  [[nodiscard]] std::int64_t size() const { return end - first; }
};

// What is to be made, and where it goes.
struct VideoRequest {
  Scene scene;
  ZoomPath zoom_path;  // The scene's.
  std::string path;
  Encoding encoding;  // Its container is empty for a folder.
  FrameRange frames;
  bool partial = false;  // Whether the video has other frames too.
  FrameMethod method;
  bool zoomasm = false;  // Its keyframes then count as the frames.
  bool overwrite = false;
  std::optional<Soundtrack> track;  // Only the root has it.
  bool has_track_length = false;    // Whether the scene took its length from that.

  // How the frames are made, for the video's identity.
  [[nodiscard]] std::string method_text() const {
    return std::string(method.exact ? "exact" : "reprojected") + (method.draft ? " draft" : "");
  }
};

struct MissingPieces {
  std::vector<std::int64_t> pieces;
  std::vector<std::string> damaged;  // The names of the files of those that were there, but must be made again.
};

// Where a video goes, in numbered pieces of one or more frames. A piece is kept whole or not at all.
// An output refers to its request and its job.
class VideoOutput {
 public:
  using FrameSource = std::function<Frame(std::int64_t)>;

  virtual ~VideoOutput() = default;

  // These two touch none of the user's files, so any rank may call them.
  [[nodiscard]] virtual FrameRange frames_of(std::int64_t piece) const { return {piece, piece + 1}; }
  [[nodiscard]] virtual std::string make(std::int64_t piece, const VideoPlan& video,
                                         const FrameSource& frame) const = 0;

  // Locks the output, finds out whether it can be written, and checks the pieces that are kept.
  // Throws InputError if another video's are in the way, or another run is.
  virtual MissingPieces open() = 0;
  virtual void store(std::int64_t piece, const std::string& bytes) = 0;
  virtual void finish() {}
};

// frame_000000.png onward.
std::unique_ptr<VideoOutput> frame_folder(const VideoRequest& request, const Job& job);
// Rings of the exponential map as EXR files, the deepest first.
std::unique_ptr<VideoOutput> zoomasm_folder(const VideoRequest& request, const Job& job);
// Until it is whole, its parts are kept in a folder beside it. The root locks it at once.
// Throws JobError if ffmpeg cannot encode it, or InputError if it cannot be had.
std::unique_ptr<VideoOutput> video_file(const VideoRequest& request, const Job& job);

}  // namespace hadal::detail
