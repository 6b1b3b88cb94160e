#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <numeric>
#include <optional>
#include <set>
#include <sstream>
#include <utility>

#include "engine/storage/bytes.hpp"
#include "engine/storage/output_file.hpp"
#include "engine/storage/output_lock.hpp"
#include "engine/text/text.hpp"
#include "engine/video_output/container.hpp"
#include "engine/video_output/part_file.hpp"
#include "engine/video_output/video_identity.hpp"
#include "engine/video_output/video_output.hpp"

// The folder OUT.parts holds recipe.toml, and part_FIRST_END.mp4 for each finished range of frames.

namespace hadal::detail {
namespace {

namespace fs = std::filesystem;

constexpr double part_seconds = 2;  // Also the time between key frames.
constexpr const char* recipe_name = "recipe.toml";
constexpr const char* mark_word = "hadal-video-";
constexpr const char* list_name = "parts.ffconcat";

bool is_part(const fs::path& path) {
  const std::string name = path.filename();
  return name.starts_with("part_") && name.ends_with(".mp4") &&
         name.find_first_not_of("0123456789_", 4) == name.size() - 4;
}

// That of a video that hadal finished, or else nothing. Tags stand before the frames.
std::string mark_in(const fs::path& path, std::size_t length) {
  std::ifstream file(path, std::ios::binary);
  std::string start(file ? std::size_t{16} << 20 : 0, '\0');
  file.read(start.data(), std::ssize(start));
  return start.substr(std::min(start.find(mark_word), start.size()), length);
}

std::string parts_suffix(const VideoRequest& request) {
  return request.partial ? fmt::format(".{}-{}.parts", request.frames.first, request.frames.end) : ".parts";
}

std::string method_of(const VideoRequest& request) {
  const Encoding& encoding = request.encoding;
  return fmt::format("{} {} crf {}", request.exact ? "exact" : "reprojected", encoding.container, encoding.crf);
}

// The files in a folder of parts, by whose they are.
struct KeptParts {
  std::set<fs::path> own;
  std::vector<fs::path> foreign;
  std::vector<fs::path> unknown;  // Sound, but with no label, and with no recipe that vouches for them.
};

class VideoFile final : public VideoOutput {
 public:
  VideoFile(const VideoRequest& request, const Job& job)
      : request_(request),
        job_(job),
        identity_(request.scene, method_of(request)),
        mark_(mark_word + fingerprint_of(identity_.text() + parts_suffix(request))),
        part_frames_(std::clamp<std::int64_t>(std::llround(part_seconds * request.encoding.fps), 1, 240)) {}

  // Only the last part may be short: H.264 times one of under three frames so that no other can follow it.
  [[nodiscard]] FrameRange frames_of(std::int64_t piece) const override {
    const std::int64_t first = request_.frames.first + piece * part_frames_;
    return {first, std::min(first + part_frames_, request_.frames.end)};
  }

  [[nodiscard]] std::string make(std::int64_t piece, const VideoPlan& /*video*/,
                                 const FrameSource& source) const override {
    const FrameRange frames = frames_of(piece);
    const auto frame = [&](std::int64_t i) { return source(frames.first + i); };
    return labelled_part(encode_part(request_.encoding, frames.size(), frame, job_.stop), name_of(piece),
                         identity_.fingerprint());
  }

  MissingPieces open() override {
    claim_target();
    const std::string earlier = mark_in(target_, mark_.size());
    is_finished_ = earlier == mark_ && !request_.overwrite && is_whole_video(target_);
    if (!earlier.empty() && earlier != mark_ && !request_.overwrite) refuse_foreign(request_.path);
    const KeptParts kept = sort_parts();
    if (is_finished_) {
      // A run was killed between putting the video in its place and deleting the parts.
      if (fs::exists(folder_) && kept.foreign.empty() && kept.unknown.empty()) {
        sync_file(target_);
        clear_folder();
      }
      return {};
    }
    if (!request_.overwrite) refuse_others(kept);
    for (const auto& others : {kept.foreign, kept.unknown}) {
      for (const fs::path& path : others) fs::remove(path);
    }
    MissingPieces missing;
    for (const std::int64_t piece : all_pieces()) {
      if (kept.own.contains(path_of(piece))) continue;
      missing.pieces.push_back(piece);
      if (fs::exists(path_of(piece))) missing.damaged.push_back(name_of(piece));
    }
    return missing;
  }

  // The folder is made with the first part, so that a run that fails early leaves nothing.
  void store(std::int64_t piece, const std::string& bytes) override {
    if (!std::exchange(has_stored_, true)) {
      prepare_folder(folder_);
      if (!has_own_recipe()) write_file(folder_ / recipe_name, identity_.text(), job_.stop);
    }
    write_file(path_of(piece), bytes, job_.stop);
  }

  void finish() override {
    if (is_finished_) return;
    std::string list;
    // Durations are in whole microseconds, so each is taken between rounded times, and errors do not add up.
    const auto time_of = [&](std::int64_t frame) {
      return std::llround(static_cast<double>(frame) / request_.encoding.fps * 1e6);
    };
    for (const std::int64_t piece : all_pieces()) {
      const FrameRange frames = frames_of(piece);
      if (!check_part(path_of(piece)).is_sound) {
        throw JobError(printable(path_of(piece).native()) + ": it was damaged during the run; run the command again");
      }
      list += fmt::format("file {}\nduration {}us\n", name_of(piece), time_of(frames.end) - time_of(frames.first));
    }
    replace_file(join_list(list), target_, Durability::synced);
    clear_folder();
  }

 private:
  // The lock is the file's, since runs with different --frames have different folders.
  void claim_target() {
    std::error_code ignored;
    const auto refuse = [&] {
      throw InputError(printable(request_.path) + ": this is not a regular file; name another output");
    };
    if (!fs::is_regular_file(request_.path, ignored) && fs::exists(request_.path, ignored)) refuse();
    const OutputFile writable(request_.path);
    if (writable.is_stream()) refuse();
    target_ = writable.target();
    folder_ = work_path(target_, parts_suffix(request_));
    lock_.emplace(folder_.parent_path() / (".hadal-lock-" + fingerprint_of(target_.filename().native())),
                  request_.path);
  }

  [[nodiscard]] bool has_own_recipe() const {
    return identity_.matches((std::ostringstream() << std::ifstream(folder_ / recipe_name).rdbuf()).str());
  }

  [[nodiscard]] fs::path join_list(const std::string& list) const {
    write_file(folder_ / list_name, list, job_.stop);
    return join_parts(request_.encoding, folder_, list_name, mark_, job_.stop);
  }

  // Without a checksum, this is the way to learn that a part will not stop the joining.
  [[nodiscard]] bool can_be_joined(const fs::path& part) const try {
    return fs::remove(join_list(fmt::format("file {}\n", part.filename().native())));
  } catch (const JobError&) {
    return false;
  }

  // Parts with no label are this video's if the recipe says so, if the user has deleted it, or if an earlier run of
  // this video has added its parts to them.
  [[nodiscard]] KeptParts sort_parts() const {
    KeptParts kept;
    for (const fs::path& path : kept_parts()) {
      job_.throw_if_stopped();
      const PartCheck part = check_part(path);
      if (!part.is_sound) continue;
      if (part.fingerprint == identity_.fingerprint()) {
        kept.own.insert(path);
      } else {
        (part.fingerprint.empty() ? kept.unknown : kept.foreign).push_back(path);
      }
    }
    if (kept.unknown.empty() || !kept.foreign.empty()) return kept;
    if (kept.own.empty() && !has_own_recipe() && fs::exists(folder_ / recipe_name)) return kept;
    for (const fs::path& path : std::exchange(kept.unknown, {})) {
      if (can_be_joined(path)) kept.own.insert(path);
    }
    return kept;
  }

  void refuse_others(const KeptParts& kept) const {
    if (!kept.foreign.empty()) refuse_foreign(folder_);
    if (kept.unknown.empty()) return;
    throw InputError(printable((folder_ / recipe_name).native()) +
                     ": this is damaged, or from another scene or other settings; delete it to keep the parts beside "
                     "it for this video, or replace them with --overwrite");
  }

  // The recipe goes after the parts that need it. Files of the user's stay.
  void clear_folder() const {
    std::vector<std::string> names{list_name, "whole." + request_.encoding.container};
    for (const fs::path& path : kept_parts()) fs::remove(path);
    for (const std::int64_t piece : all_pieces()) names.push_back(name_of(piece));
    names.emplace_back(recipe_name);
    remove_temporaries(folder_, names);
    for (const std::string& name : names) fs::remove(folder_ / name);
    std::error_code not_empty;
    fs::remove(folder_, not_empty);
  }

  [[nodiscard]] std::vector<std::int64_t> all_pieces() const {
    std::vector<std::int64_t> pieces(static_cast<std::size_t>((request_.frames.size() - 1) / part_frames_ + 1));
    std::iota(pieces.begin(), pieces.end(), 0);
    return pieces;
  }

  [[nodiscard]] std::string name_of(std::int64_t piece) const {
    const FrameRange frames = frames_of(piece);
    return fmt::format("part_{:06}_{:06}.mp4", frames.first, frames.end);
  }

  [[nodiscard]] fs::path path_of(std::int64_t piece) const { return folder_ / name_of(piece); }

  [[nodiscard]] std::vector<fs::path> kept_parts() const {
    std::vector<fs::path> parts;
    if (!fs::exists(folder_)) return parts;
    prepare_folder(folder_);
    for (const fs::path& path : fs::directory_iterator(folder_)) {
      if (is_part(path)) parts.push_back(path);
    }
    return parts;
  }

  const VideoRequest& request_;
  const Job& job_;
  VideoIdentity identity_;
  fs::path target_;
  fs::path folder_;
  std::optional<OutputLock> lock_;
  std::string mark_;  // The finished file's comment.
  std::int64_t part_frames_;
  bool is_finished_ = false;
  bool has_stored_ = false;
};

}  // namespace

std::unique_ptr<VideoOutput> video_file(const VideoRequest& request, const Job& job) {
  // A black frame shows at once whether ffmpeg is there, and takes the codec and the size.
  const ImageSettings& size = request.scene.image;
  const auto black = [&](std::int64_t /*frame*/) {
    return Image{size.width, size.height, Buffer<std::uint8_t>(static_cast<std::size_t>(3 * size.pixels()), 0)};
  };
  encode_part(request.encoding, 1, black, job.stop);
  return std::make_unique<VideoFile>(request, job);
}

}  // namespace hadal::detail
