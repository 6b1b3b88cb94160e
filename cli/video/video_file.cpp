#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <numeric>
#include <sstream>
#include <utility>

#include "cli/video/container.hpp"
#include "cli/video/recipe.hpp"
#include "cli/video/reel.hpp"
#include "engine/output_file.hpp"
#include "engine/records.hpp"
#include "engine/text.hpp"

// The folder OUT.parts holds recipe.toml, and part_FIRST_END.mp4 for each finished range of frames.

namespace hadal::detail {
namespace {

namespace fs = std::filesystem;

constexpr double part_seconds = 2;  // Also the time between key frames.
constexpr const char* recipe_name = "recipe.toml";
constexpr const char* mark_word = "hadal-video-";
constexpr const char* list_name = "parts.ffconcat";

bool is_part(const fs::path& path) {
  return path.filename().native().starts_with("part_") && path.extension() == ".mp4";
}

// That of a video that hadal finished, or else nothing. Tags stand before the frames.
std::string mark_in(const fs::path& path, std::size_t length) {
  std::ifstream file(path, std::ios::binary);
  std::string start(file ? std::size_t{16} << 20 : 0, '\0');
  file.read(start.data(), std::ssize(start));
  return start.substr(std::min(start.find(mark_word), start.size()), length);
}

fs::path target_of(const fs::path& path) {
  return fs::is_symlink(path) ? fs::weakly_canonical(path.parent_path() / fs::read_symlink(path)) : path;
}

std::string parts_suffix(const ReelRequest& request) {
  return request.partial ? fmt::format(".{}-{}.parts", request.frames.first, request.frames.end) : ".parts";
}

std::string method_of(const ReelRequest& request, const Encoding& encoding) {
  return fmt::format("{} {} crf {}", request.exact ? "exact" : "reprojected", encoding.container, encoding.crf);
}

class VideoFile final : public Reel {
 public:
  VideoFile(const ReelRequest& request, const Scene& scene, const Encoding& encoding)
      : request_(request),
        encoding_(encoding),
        recipe_(scene, method_of(request, encoding)),
        target_(target_of(request.path)),
        folder_(target_.native() + parts_suffix(request)),
        mark_(mark_word + fingerprint_of(recipe_.text() + parts_suffix(request))),
        part_frames_(std::clamp<std::int64_t>(std::llround(part_seconds * encoding.fps), 1, 240)) {}

  // Only the last part may be short: H.264 times one of under three frames so that no other can follow it.
  [[nodiscard]] FrameRange frames_of(std::int64_t piece) const override {
    const std::int64_t first = request_.frames.first + piece * part_frames_;
    return {first, std::min(first + part_frames_, request_.frames.end)};
  }

  [[nodiscard]] std::string make(std::int64_t piece, const Studio& studio) const override {
    const FrameRange frames = frames_of(piece);
    return encode_part(
        encoding_, frames.size(), [&](std::int64_t i) { return studio.frame(frames.first + i); }, request_.stop);
  }

  std::vector<std::int64_t> open() override {
    if (!fs::is_regular_file(request_.path) && fs::exists(request_.path)) {
      throw InputError(printable(request_.path) + ": this is not a regular file; name another output");
    }
    const OutputFile writable(request_.path);
    const std::string earlier = mark_in(target_, mark_.size());
    is_finished_ = earlier == mark_ && !request_.overwrite && is_whole_video(target_);
    if (is_finished_) return {};
    if (!earlier.empty() && earlier != mark_ && !request_.overwrite) refuse_foreign(request_.path);
    const std::vector<fs::path> kept = kept_parts();
    if (!kept.empty() &&
        !recipe_.matches((std::ostringstream() << std::ifstream(folder_ / recipe_name).rdbuf()).str())) {
      if (!request_.overwrite) refuse_foreign(folder_);
      for (const fs::path& path : kept) fs::remove(path);
    }
    std::vector<std::int64_t> left = all_pieces();
    std::erase_if(left, [&](std::int64_t piece) { return is_whole_video(path_of(piece)); });
    return left;
  }

  // The folder is made with the first part, so that a run that fails early leaves nothing.
  void store(std::int64_t piece, const std::string& bytes) override {
    if (!std::exchange(has_stored_, true)) {
      prepare_folder(folder_);
      write_file(folder_ / recipe_name, recipe_.text(), request_.stop);
    }
    write_file(path_of(piece), bytes, request_.stop);
  }

  void finish() override {
    if (is_finished_) return;
    std::string list;
    // Durations are in whole microseconds, so each is taken between rounded times, and errors do not add up.
    const auto time_of = [&](std::int64_t frame) {
      return std::llround(static_cast<double>(frame) / encoding_.fps * 1e6);
    };
    for (const std::int64_t piece : all_pieces()) {
      const FrameRange frames = frames_of(piece);
      list += fmt::format("file {}\nduration {}us\n", path_of(piece).filename().native(),
                          time_of(frames.end) - time_of(frames.first));
    }
    write_file(folder_ / list_name, list, request_.stop);
    fs::rename(join_parts(encoding_, folder_, list_name, mark_, request_.stop), target_);
    fs::remove(folder_ / list_name);
    for (const fs::path& path : kept_parts()) fs::remove(path);
    fs::remove(folder_ / recipe_name);
    if (fs::is_empty(folder_)) fs::remove(folder_);
  }

 private:
  [[nodiscard]] std::vector<std::int64_t> all_pieces() const {
    std::vector<std::int64_t> pieces(static_cast<std::size_t>((request_.frames.size() - 1) / part_frames_ + 1));
    std::iota(pieces.begin(), pieces.end(), 0);
    return pieces;
  }

  [[nodiscard]] fs::path path_of(std::int64_t piece) const {
    const FrameRange frames = frames_of(piece);
    return folder_ / fmt::format("part_{:06}_{:06}.mp4", frames.first, frames.end);
  }

  [[nodiscard]] std::vector<fs::path> kept_parts() const {
    std::vector<fs::path> parts;
    if (!fs::exists(folder_)) return parts;
    prepare_folder(folder_);
    for (const fs::path& path : fs::directory_iterator(folder_)) {
      if (is_part(path)) parts.push_back(path);
    }
    return parts;
  }

  ReelRequest request_;
  Encoding encoding_;
  Recipe recipe_;
  fs::path target_;
  fs::path folder_;
  std::string mark_;  // The finished file's comment.
  std::int64_t part_frames_;
  bool is_finished_ = false;
  bool has_stored_ = false;
};

}  // namespace

std::unique_ptr<Reel> video_file(const ReelRequest& request, const Scene& scene, const Encoding& encoding) {
  return std::make_unique<VideoFile>(request, scene, encoding);
}

}  // namespace hadal::detail
