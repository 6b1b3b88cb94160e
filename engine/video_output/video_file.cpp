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
#include "engine/video_output/joining.hpp"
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
constexpr const char* track_word = "-sound-";
constexpr const char* list_name = "parts.ffconcat";

bool is_part(const fs::path& path) {
  const std::string name = path.filename();
  return name.starts_with("part_") && name.ends_with(".mp4") &&
         name.find_first_not_of("0123456789_", 4) == name.size() - 4;
}

// A finished video's comment says which frames it has, and which soundtrack if any.
struct Mark {
  std::string frames;
  std::string track;

  [[nodiscard]] std::string text() const { return mark_word + frames + (track.empty() ? "" : track_word + track); }
};

// Nothing unless hadal finished the file. Tags stand before the frames.
std::optional<Mark> mark_in(const fs::path& path) {
  std::ifstream file(path, std::ios::binary);
  std::string start(file ? std::size_t{16} << 20 : 0, '\0');
  file.read(start.data(), std::ssize(start));
  std::string_view rest = std::string_view(start).substr(std::min(start.find(mark_word), start.size()));
  const auto fingerprint_after = [&](std::string_view word) {
    constexpr std::size_t digits = 16;
    if (!rest.starts_with(word) || rest.size() < word.size() + digits) return std::string();
    return std::string(take_bytes(rest, word.size() + digits).substr(word.size()));
  };
  const Mark mark{fingerprint_after(mark_word), fingerprint_after(track_word)};
  return mark.frames.empty() ? std::nullopt : std::optional(mark);
}

std::string parts_suffix(const VideoRequest& request) {
  return request.partial ? fmt::format(".{}-{}.parts", request.frames.first, request.frames.end) : ".parts";
}

// The files in a folder of parts, by whose they are.
struct KeptParts {
  std::set<fs::path> own;
  std::vector<fs::path> foreign;
  std::vector<fs::path> unknown;  // Sound, but with no label, and with no recipe that vouches for them.
};

class VideoFile final : public VideoOutput {
 public:
  VideoFile(const VideoRequest& request, Encoding encoding, const Job& job)
      : request_(request),
        encoding_(std::move(encoding)),
        job_(job),
        identity_(request.scene, request.method_text() + ' ' + encoding_.text()),
        mark_{fingerprint_of(identity_.text() + parts_suffix(request)),
              request.track ? request.track->fingerprint : ""},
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
    return labelled_part(encode_part(encoding_, frames.size(), frame, job_.stop), name_of(piece),
                         identity_.fingerprint());
  }

  MissingPieces open() override {
    claim_target();
    if (request_.track) try_sound_encoder(*request_.track, encoding_.container, job_.stop);
    if (const std::optional<Mark> earlier = mark_in(target_); earlier && !request_.overwrite) {
      if (earlier->frames != mark_.frames) refuse_foreign(request_.path, length_hint());
      has_all_frames_ = is_whole_video(target_);
      has_own_track_ = earlier->track == mark_.track;
    }
    const KeptParts kept = sort_parts();
    if (has_all_frames_) {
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
    if (has_all_frames_) {
      if (!has_own_track_) change_track();
      return;
    }
    std::string list;
    // Durations are in whole microseconds, so each is taken between rounded times, and errors do not add up.
    const auto time_of = [&](std::int64_t frame) {
      return std::llround(static_cast<double>(frame) / encoding_.fps * 1e6);
    };
    for (const std::int64_t piece : all_pieces()) {
      const FrameRange frames = frames_of(piece);
      if (!check_part(path_of(piece)).is_sound) {
        throw JobError(printable(path_of(piece).native()) + ": it was damaged during the run; run the command again");
      }
      list += fmt::format("file {}\nduration {}us\n", name_of(piece), time_of(frames.end) - time_of(frames.first));
    }
    replace_file(join_list(list, wrapping()), target_, Durability::synced);
    clear_folder();
  }

  // Whether the file or any part beside it may be this video's. It changes nothing, and leaves errors to `open`.
  [[nodiscard]] bool is_begun() const try {
    if (!fs::is_regular_file(request_.path) && fs::exists(request_.path)) return false;
    if (mark_in(request_.path).value_or(Mark{}).frames == mark_.frames) return true;
    const fs::path folder = work_path(OutputFile(request_.path).target(), parts_suffix(request_));
    return std::any_of(fs::directory_iterator(folder), {}, [&](const fs::path& path) {
      const PartCheck part = is_part(path) ? check_part(path) : PartCheck{};
      return part.is_sound && (part.fingerprint.empty() || part.fingerprint == identity_.fingerprint());
    });
  } catch (const std::runtime_error&) {
    return false;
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

  [[nodiscard]] Wrapping wrapping() const {
    const Script& script = request_.zoom_path.script;
    const auto time_of = [&](std::int64_t frame) { return static_cast<double>(frame) / script.fps; };
    const SoundSpan span{time_of(request_.frames.first), time_of(request_.frames.end), script.seconds()};
    return {encoding_.container, mark_.text(), request_.track, span};
  }

  [[nodiscard]] fs::path join_list(const std::string& list, const Wrapping& wrapping) const {
    write_file(folder_ / list_name, list, job_.stop);
    return join_parts(folder_, list_name, wrapping, job_.stop);
  }

  // Any parts in the folder are another video's, and stay.
  void change_track() const {
    prepare_folder(folder_);
    replace_file(rewrap_video(folder_, target_, wrapping(), job_.stop), target_, Durability::synced);
    std::error_code not_empty;
    fs::remove(folder_, not_empty);
  }

  [[nodiscard]] std::string length_hint() const {
    return request_.has_track_length ? "; if only the track's length differs, give the video's own with --seconds" : "";
  }

  // Without a checksum, this is the way to learn that a part will not stop the joining.
  [[nodiscard]] bool can_be_joined(const fs::path& part) const try {
    return fs::remove(
        join_list(fmt::format("file {}\n", part.filename().native()), {encoding_.container, mark_.text()}));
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
    if (!kept.foreign.empty()) refuse_foreign(folder_, length_hint());
    if (kept.unknown.empty()) return;
    throw InputError(printable((folder_ / recipe_name).native()) +
                     ": this is damaged, or from another scene or other settings; delete it to keep the parts beside "
                     "it for this video, or replace them with --overwrite");
  }

  // The recipe goes after the parts that need it. Files of the user's stay.
  void clear_folder() const {
    std::vector<std::string> names{list_name, wrapping().file_name()};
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
  Encoding encoding_;
  const Job& job_;
  VideoIdentity identity_;
  fs::path target_;
  fs::path folder_;
  std::optional<OutputLock> lock_;
  Mark mark_;
  std::int64_t part_frames_;
  bool has_all_frames_ = false;  // These two are said of the file that is there already.
  bool has_own_track_ = false;
  bool has_stored_ = false;
};

}  // namespace

std::unique_ptr<VideoOutput> video_file(const VideoRequest& request, const Job& job) {
  // A blank frame shows at once whether ffmpeg is there, and takes the codec and the size.
  const Encoding& encoding = request.encoding;
  const auto blank = [&](std::int64_t /*frame*/) {
    Frame frame = make_frame(encoding.width, encoding.height, encoding.format());
    std::ranges::fill(frame.bytes, 0);
    return frame;
  };
  encode_part(encoding, 1, blank, job.stop);

  // Parts of different efforts cannot be joined, so a video that was begun with the effort of release 1.0.0 keeps it,
  // unless another is asked for.
  Encoding earlier = encoding;
  earlier.effort = effort_of_release_1_0(encoding.codec);
  const bool may_keep = earlier.effort != encoding.effort && !request.scene.video.file.effort && !request.overwrite;
  const auto root_finds = [&] { return may_keep && VideoFile(request, earlier, job).is_begun() ? "earlier" : ""; };
  return std::make_unique<VideoFile>(request, job.ranks.broadcast(root_finds).empty() ? encoding : earlier, job);
}

}  // namespace hadal::detail
