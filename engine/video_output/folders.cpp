#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "engine/image_files/damage.hpp"
#include "engine/image_files/exr_reader.hpp"
#include "engine/image_files/png.hpp"
#include "engine/image_files/png_text.hpp"
#include "engine/scene/scene_text.hpp"
#include "engine/storage/output_lock.hpp"
#include "engine/video_output/video_identity.hpp"
#include "engine/video_output/video_output.hpp"
#include "engine/video_output/zoomasm.hpp"

namespace hadal::detail {
namespace {

namespace fs = std::filesystem;

constexpr const char* identity_keyword = "hadal-video";
constexpr const char* folder_lock_name = ".hadal-lock";

bool is_number(std::string_view text, std::size_t least_digits) {
  return text.size() >= least_digits && text.find_first_not_of("0123456789") == std::string_view::npos;
}

// The scene of one picture, without the script.
std::string still_text(const ZoomPath& zoom_path, const Pose& pose) {
  Scene still = zoom_path.scene;
  still.view = view_of(zoom_path.script, pose);
  still.color.offset += std::remainder(pose.offset, still.color.wrap == ColorWrap::cyclic ? 1 : 1e9);
  return scene_text(still);
}

// A file for each piece. Each holds the video's identity, so files from several machines can be gathered in one folder.
class NumberedFiles : public VideoOutput {
 public:
  NumberedFiles(const VideoRequest& request, const std::string& method, const Job& job)
      : request_(request), job_(job), identity_(request.scene, method) {}

  MissingPieces open() final {
    prepare_folder(request_.path);
    clear_foreign(lock_.emplace(fs::path(request_.path) / folder_lock_name, request_.path, identity_.text()));
    MissingPieces missing;
    std::vector<std::string> names;
    for (std::int64_t piece = request_.frames.first; piece < request_.frames.end; ++piece) {
      job_.throw_if_stopped();
      const fs::path path = path_of(piece);
      const bool exists = fs::exists(path);
      if (exists && soundness_of(path) == Soundness::sound) continue;
      missing.pieces.push_back(piece);
      names.push_back(name_of(piece));
      if (exists) missing.damaged.push_back(name_of(piece));
    }
    remove_temporaries(request_.path, names);
    return missing;
  }

  void store(std::int64_t piece, const std::string& bytes) final { write_file(path_of(piece), bytes, job_.stop); }

  [[nodiscard]] bool holds_own_file() const {
    std::error_code no_folder;
    return std::any_of(fs::directory_iterator(request_.path, no_folder), {}, [&](const fs::path& path) {
      return is_numbered(path.filename()) && fs::is_regular_file(path) && is_own(path);
    });
  }

 protected:
  const VideoRequest& request_;
  const Job& job_;
  VideoIdentity identity_;

 private:
  [[nodiscard]] virtual std::string name_of(std::int64_t piece) const = 0;
  [[nodiscard]] virtual bool is_numbered(const std::string& name) const = 0;
  // Throws InputError if the file is damaged.
  [[nodiscard]] virtual std::optional<std::string> read_identity(const fs::path& path) const = 0;
  [[nodiscard]] virtual Soundness soundness_of(const fs::path& path) const = 0;

  [[nodiscard]] fs::path path_of(std::int64_t piece) const { return fs::path(request_.path) / name_of(piece); }

  [[nodiscard]] bool is_own(const fs::path& path) const try {
    return identity_.matches(read_identity(path).value_or(""));
  } catch (const InputError&) {
    return false;
  }

  // A damaged file may have lost its identity, and holds nothing to lose.
  [[nodiscard]] bool is_foreign(const fs::path& path) const try {
    return !fs::is_regular_file(path) ? fs::exists(path) : !is_own(path) && soundness_of(path) != Soundness::damaged;
  } catch (const InputError&) {
    return fs::exists(path);
  }

  void clear_foreign(const OutputLock& lock) const {
    std::vector<fs::path> foreign;
    for (const fs::path& path : fs::directory_iterator(request_.path)) {
      if (is_numbered(path.filename()) && is_foreign(path)) foreign.push_back(path);
    }
    // Another run of this video may have put its own frames in their place meanwhile.
    lock.in_turn([&] {
      std::ranges::sort(foreign);
      for (const fs::path& path : foreign) {
        if (!is_foreign(path)) continue;
        if (!request_.overwrite) refuse_foreign(path);
        fs::remove(path);
      }
    });
  }

  std::optional<OutputLock> lock_;
};

class FrameFolder final : public NumberedFiles {
 public:
  using NumberedFiles::NumberedFiles;

  [[nodiscard]] std::string make(std::int64_t piece, const VideoPlan& video, const FrameSource& frame) const override {
    Frame made = frame(piece);
    const Image image{made.width, made.height, std::move(made.bytes), made.format == PixelFormat::rgb16 ? 16 : 8};
    return encode_png(image, {{scene_keyword, still_text(video.path, pose_at(video.path.script, piece))},
                              {identity_keyword, identity_.line()}});
  }

 private:
  [[nodiscard]] std::string name_of(std::int64_t piece) const override { return fmt::format("frame_{:06}.png", piece); }

  [[nodiscard]] bool is_numbered(const std::string& name) const override {
    return name.starts_with("frame_") && name.ends_with(".png") && is_number(name.substr(6, name.size() - 10), 6);
  }

  [[nodiscard]] std::optional<std::string> read_identity(const fs::path& path) const override {
    return read_png_text(path, identity_keyword);
  }

  [[nodiscard]] Soundness soundness_of(const fs::path& path) const override { return soundness_of_png(path); }
};

class ZoomasmFolder final : public NumberedFiles {
 public:
  ZoomasmFolder(const VideoRequest& request, ZoomasmColumns columns, const Job& job)
      : NumberedFiles(request, zoomasm_method(request.zoom_path, columns), job), columns_(columns) {}

  [[nodiscard]] std::string make(std::int64_t piece, const VideoPlan& video,
                                 const FrameSource& /*frame*/) const override {
    const Pose pose{.depth = zoomasm_depth(video.path, piece), .stretch = pose_at(video.path.script, 0).stretch};
    ExrAttributes attributes{{scene_keyword, still_text(video.path, pose)}, {identity_keyword, identity_.line()}};
    reserve_exr_checksum(attributes);
    std::string bytes = zoomasm_keyframe(video, piece, attributes, job_, columns_);
    fill_exr_checksum(bytes);
    return bytes;
  }

 private:
  [[nodiscard]] std::string name_of(std::int64_t piece) const override {
    return zoomasm_name(request_.zoom_path, piece);
  }
  [[nodiscard]] bool is_numbered(const std::string& name) const override {
    return name.ends_with(".exr") && is_number(name.substr(0, name.find('_')), 5) &&
           name.find_first_not_of("0123456789._eE+-") == name.size() - 2;
  }
  [[nodiscard]] std::optional<std::string> read_identity(const fs::path& path) const override {
    ExrAttributes attributes = ExrReader(path).header().attributes;
    const auto* text = std::get_if<std::string>(&attributes[identity_keyword]);
    return text != nullptr ? std::optional(*text) : std::nullopt;
  }
  [[nodiscard]] Soundness soundness_of(const fs::path& path) const override { return soundness_of_exr(path); }

  ZoomasmColumns columns_;
};

}  // namespace

std::unique_ptr<VideoOutput> frame_folder(const VideoRequest& request, const Job& job) {
  // The scene tells a depth of 16 already.
  const bool deepened = request.method.format == PixelFormat::rgb16 && request.scene.image.depth == 8;
  return std::make_unique<FrameFolder>(request, request.method_text() + (deepened ? " 16 bits" : ""), job);
}

// A folder that release 1.0.0 began is finished with that release's columns.
std::unique_ptr<VideoOutput> zoomasm_folder(const VideoRequest& request, const Job& job) {
  auto old = std::make_unique<ZoomasmFolder>(request, ZoomasmColumns::anticlockwise_in_plane, job);
  if (!job.ranks.broadcast([&] { return !request.overwrite && old->holds_own_file() ? "old" : ""; }).empty())
    return old;
  return std::make_unique<ZoomasmFolder>(request, ZoomasmColumns::clockwise_in_picture, job);
}

}  // namespace hadal::detail
