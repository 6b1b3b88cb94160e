#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <stop_token>
#include <string>
#include <vector>

#include "cli/video/ffmpeg.hpp"
#include "engine/video/camera.hpp"
#include "engine/video/zoomasm.hpp"

namespace hadal::detail {

// From `first` up to but not including `end`.
struct FrameRange {
  std::int64_t first = 0;
  std::int64_t end = 0;

  [[nodiscard]] std::int64_t size() const { return end - first; }
};

struct ReelRequest {
  std::string path;
  FrameRange frames;
  bool partial = false;  // Whether the video has other frames too.
  bool exact = false;
  bool overwrite = false;
  std::stop_token stop;
};

// What a piece is made with.
struct Studio {
  const Film& film;
  const Job& job;
  std::function<Image(std::int64_t)> frame;
};

// What is left to do.
struct Backlog {
  std::vector<std::int64_t> pieces;
  std::vector<std::string> damaged;  // The names of the files of those that were there, but must be made again.
};

// Where a video goes, in numbered pieces of one or more frames. A piece is kept whole or not at all.
class Reel {
 public:
  virtual ~Reel() = default;

  // These two touch none of the user's files, so any rank may call them.
  [[nodiscard]] virtual FrameRange frames_of(std::int64_t piece) const { return {piece, piece + 1}; }
  [[nodiscard]] virtual std::string make(std::int64_t piece, const Studio& studio) const = 0;

  // Locks the output, finds out whether it can be written, and checks the pieces that are kept.
  // Throws InputError if another video's are in the way, or another run is.
  virtual Backlog open() = 0;
  virtual void store(std::int64_t piece, const std::string& bytes) = 0;
  virtual void finish() {}
};

// frame_000000.png onward.
std::unique_ptr<Reel> frame_folder(const ReelRequest& request, const Scene& scene);
// Rings of the exponential map as EXR files, the deepest first. Here they count as the frames.
std::unique_ptr<Reel> zoomasm_folder(const ReelRequest& request, const Scene& scene, const Stage& stage,
                                     ZoomasmColumns columns);
// Whether the folder goes on from keyframes of release 1.0.0, whose columns the rest must then follow.
bool continues_anticlockwise(const ReelRequest& request, const Scene& scene, const Stage& stage);
// Until it is whole, its parts are kept in a folder beside it.
std::unique_ptr<Reel> video_file(const ReelRequest& request, const Scene& scene, const Encoding& encoding);

}  // namespace hadal::detail
