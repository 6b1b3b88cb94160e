#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <map>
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

std::vector<fs::path> parts_in(const fs::path& folder) {
  std::vector<fs::path> parts;
  if (!fs::exists(folder)) return parts;
  prepare_folder(folder);
  for (const fs::path& path : fs::directory_iterator(folder)) {
    if (is_part(path)) parts.push_back(path);
  }
  return parts;
}

// The output's place, and what earlier runs left there.
struct Destination {
  fs::path target;
  fs::path folder;
  std::unique_ptr<OutputLock> lock;
  std::optional<Mark> mark;                     // Of the target.
  std::map<fs::path, std::string> sound_parts;  // With their fingerprints, which are empty if they have no label.
};

// The lock is the file's, since runs with different --frames have different folders.
Destination claim_destination(const VideoRequest& request, const Job& job) {
  std::error_code ignored;
  const auto refuse = [&] {
    throw InputError(printable(request.path) + ": this is not a regular file; name another output");
  };
  if (!fs::is_regular_file(request.path, ignored) && fs::exists(request.path, ignored)) refuse();
  const OutputFile writable(request.path);
  if (writable.is_stream()) refuse();
  Destination place;
  place.target = writable.target();
  place.folder = work_path(place.target, parts_suffix(request));
  place.lock = std::make_unique<OutputLock>(
      place.folder.parent_path() / (".hadal-lock-" + fingerprint_of(place.target.filename().native())), request.path);
  place.mark = mark_in(place.target);
  for (const fs::path& path : parts_in(place.folder)) {
    job.throw_if_stopped();
    if (const PartCheck part = check_part(path); part.is_sound) place.sound_parts.emplace(path, part.fingerprint);
  }
  return place;
}

VideoIdentity identity_with(const Encoding& encoding, const VideoRequest& request) {
  return {request.scene, request.method_text() + ' ' + encoding.text()};
}

Mark mark_of(const VideoIdentity& identity, const VideoRequest& request) {
  return {fingerprint_of(identity.text() + parts_suffix(request)), request.track ? request.track->fingerprint : ""};
}

// Whether the file or any part beside it may be of this video.
bool is_begun(const VideoIdentity& identity, const VideoRequest& request, const Destination& place) {
  if (place.mark && place.mark->frames == mark_of(identity, request).frames) return true;
  return std::ranges::any_of(place.sound_parts, [&](const auto& part) {
    return part.second.empty() || part.second == identity.fingerprint();
  });
}

class VideoFile final : public VideoOutput {
 public:
  // The encoding stands in for the request's. Only the root has a destination.
  VideoFile(const VideoRequest& request, Encoding encoding, Destination place, const Job& job)
      : request_(request),
        encoding_(std::move(encoding)),
        job_(job),
        identity_(identity_with(encoding_, request)),
        place_(std::move(place)),
        mark_(mark_of(identity_, request)),
        part_frames_(std::clamp<std::int64_t>(std::llround(part_seconds * encoding_.fps), 1, 240)) {}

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
    if (request_.track) try_sound_encoder(*request_.track, encoding_.container, job_.stop);
    if (const std::optional<Mark>& earlier = place_.mark; earlier && !request_.overwrite) {
      if (earlier->frames != mark_.frames) refuse_foreign(request_.path, length_hint());
      has_all_frames_ = is_whole_video(place_.target);
      has_own_track_ = earlier->track == mark_.track;
    }
    const KeptParts kept = sort_parts();
    if (has_all_frames_) {
      // A run was killed between putting the video in its place and deleting the parts.
      if (fs::exists(place_.folder) && kept.foreign.empty() && kept.unknown.empty()) {
        sync_file(place_.target);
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
      prepare_folder(place_.folder);
      if (!has_own_recipe()) write_file(place_.folder / recipe_name, identity_.text(), job_.stop);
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
    replace_file(join_list(list, wrapping()), place_.target, Durability::synced);
    clear_folder();
  }

 private:
  [[nodiscard]] bool has_own_recipe() const {
    return identity_.matches((std::ostringstream() << std::ifstream(place_.folder / recipe_name).rdbuf()).str());
  }

  [[nodiscard]] Wrapping wrapping() const {
    const Script& script = request_.zoom_path.script;
    const auto time_of = [&](std::int64_t frame) { return static_cast<double>(frame) / script.fps; };
    const SoundSpan span{time_of(request_.frames.first), time_of(request_.frames.end), script.seconds()};
    return {encoding_.container, mark_.text(), request_.track, span};
  }

  [[nodiscard]] fs::path join_list(const std::string& list, const Wrapping& wrapping) const {
    write_file(place_.folder / list_name, list, job_.stop);
    return join_parts(place_.folder, list_name, wrapping, job_.stop);
  }

  // Any parts in the folder are another video's, and stay.
  void change_track() const {
    prepare_folder(place_.folder);
    replace_file(rewrap_video(place_.folder, place_.target, wrapping(), job_.stop), place_.target, Durability::synced);
    std::error_code not_empty;
    fs::remove(place_.folder, not_empty);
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
    for (const auto& [path, fingerprint] : place_.sound_parts) {
      if (fingerprint == identity_.fingerprint()) {
        kept.own.insert(path);
      } else {
        (fingerprint.empty() ? kept.unknown : kept.foreign).push_back(path);
      }
    }
    if (kept.unknown.empty() || !kept.foreign.empty()) return kept;
    if (kept.own.empty() && !has_own_recipe() && fs::exists(place_.folder / recipe_name)) return kept;
    for (const fs::path& path : std::exchange(kept.unknown, {})) {
      if (can_be_joined(path)) kept.own.insert(path);
    }
    return kept;
  }

  void refuse_others(const KeptParts& kept) const {
    if (!kept.foreign.empty()) refuse_foreign(place_.folder, length_hint());
    if (kept.unknown.empty()) return;
    throw InputError(printable((place_.folder / recipe_name).native()) +
                     ": this is damaged, or from another scene or other settings; delete it to keep the parts beside "
                     "it for this video, or replace them with --overwrite");
  }

  // The recipe goes after the parts that need it. Files of the user's stay.
  void clear_folder() const {
    std::vector<std::string> names{list_name, wrapping().file_name()};
    for (const fs::path& path : parts_in(place_.folder)) fs::remove(path);
    for (const std::int64_t piece : all_pieces()) names.push_back(name_of(piece));
    names.emplace_back(recipe_name);
    remove_temporaries(place_.folder, names);
    for (const std::string& name : names) fs::remove(place_.folder / name);
    std::error_code not_empty;
    fs::remove(place_.folder, not_empty);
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

  [[nodiscard]] fs::path path_of(std::int64_t piece) const { return place_.folder / name_of(piece); }

  const VideoRequest& request_;
  Encoding encoding_;
  const Job& job_;
  VideoIdentity identity_;
  Destination place_;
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
  Destination place;
  const std::string found = job.ranks.broadcast([&] {
    place = claim_destination(request, job);
    return may_keep && is_begun(identity_with(earlier, request), request, place) ? "earlier" : "";
  });
  return std::make_unique<VideoFile>(request, found.empty() ? encoding : earlier, std::move(place), job);
}

}  // namespace hadal::detail
