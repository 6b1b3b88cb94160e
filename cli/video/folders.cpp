#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "cli/video/recipe.hpp"
#include "cli/video/reel.hpp"
#include "engine/image_files/damage.hpp"
#include "engine/image_files/exr_reader.hpp"
#include "engine/image_files/png.hpp"
#include "engine/image_files/png_text.hpp"
#include "engine/scene/scene_text.hpp"
#include "engine/storage/output_lock.hpp"
#include "engine/video/zoomasm.hpp"

namespace hadal::detail {
namespace {

namespace fs = std::filesystem;

constexpr const char* recipe_keyword = "hadal-video";
constexpr const char* folder_lock_name = ".hadal-lock";

bool is_number(std::string_view text, std::size_t least_digits) {
  return text.size() >= least_digits && text.find_first_not_of("0123456789") == std::string_view::npos;
}

// The scene of one picture, without the script.
std::string still_text(const Stage& stage, const Pose& pose) {
  Scene still = stage.scene;
  still.video = {};
  still.view = view_of(stage.script, pose);
  still.color.offset += std::remainder(pose.offset, still.color.wrap == ColorWrap::cyclic ? 1 : 1e9);
  return scene_text(still);
}

// A file for each piece. Each holds the video's identity, so files from several machines can be gathered in one folder.
class NumberedFiles : public Reel {
 public:
  NumberedFiles(ReelRequest request, Recipe recipe) : request_(std::move(request)), recipe_(std::move(recipe)) {}

  Backlog open() final {
    prepare_folder(request_.path);
    clear_foreign(lock_.emplace(fs::path(request_.path) / folder_lock_name, request_.path, recipe_.text()));
    Backlog backlog;
    std::vector<std::string> names;
    for (std::int64_t piece = request_.frames.first; piece < request_.frames.end; ++piece) {
      if (request_.stop.stop_requested()) throw Cancelled();
      const fs::path path = path_of(piece);
      const bool exists = fs::exists(path);
      if (exists && soundness_of(path) == Soundness::sound) continue;
      backlog.pieces.push_back(piece);
      names.push_back(name_of(piece));
      if (exists) backlog.damaged.push_back(name_of(piece));
    }
    remove_temporaries(request_.path, names);
    return backlog;
  }

  void store(std::int64_t piece, const std::string& bytes) final { write_file(path_of(piece), bytes, request_.stop); }

  [[nodiscard]] bool holds_own_file() const {
    std::error_code no_folder;
    return std::any_of(fs::directory_iterator(request_.path, no_folder), {}, [&](const fs::path& path) {
      return is_numbered(path.filename()) && fs::is_regular_file(path) && is_own(path);
    });
  }

 protected:
  [[nodiscard]] const Recipe& recipe() const { return recipe_; }

 private:
  [[nodiscard]] virtual std::string name_of(std::int64_t piece) const = 0;
  [[nodiscard]] virtual bool is_numbered(const std::string& name) const = 0;
  // Throws InputError if the file is damaged.
  [[nodiscard]] virtual std::optional<std::string> read_recipe(const fs::path& path) const = 0;
  [[nodiscard]] virtual Soundness soundness_of(const fs::path& path) const = 0;

  [[nodiscard]] fs::path path_of(std::int64_t piece) const { return fs::path(request_.path) / name_of(piece); }

  [[nodiscard]] bool is_own(const fs::path& path) const try {
    return recipe_.matches(read_recipe(path).value_or(""));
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

  ReelRequest request_;
  Recipe recipe_;
  std::optional<OutputLock> lock_;
};

class FrameFolder final : public NumberedFiles {
 public:
  using NumberedFiles::NumberedFiles;

  [[nodiscard]] std::string make(std::int64_t piece, const Studio& studio) const override {
    const Stage& stage = studio.film.stage;
    return encode_png(studio.frame(piece), {{scene_keyword, still_text(stage, pose_at(stage.script, piece))},
                                            {recipe_keyword, recipe().identity()}});
  }

 private:
  [[nodiscard]] std::string name_of(std::int64_t piece) const override { return fmt::format("frame_{:06}.png", piece); }

  [[nodiscard]] bool is_numbered(const std::string& name) const override {
    return name.starts_with("frame_") && name.ends_with(".png") && is_number(name.substr(6, name.size() - 10), 6);
  }

  [[nodiscard]] std::optional<std::string> read_recipe(const fs::path& path) const override {
    return read_png_text(path, recipe_keyword);
  }

  [[nodiscard]] Soundness soundness_of(const fs::path& path) const override { return soundness_of_png(path); }
};

class ZoomasmFolder final : public NumberedFiles {
 public:
  ZoomasmFolder(const ReelRequest& request, const Scene& scene, const Stage& stage, ZoomasmColumns columns)
      : NumberedFiles(request, Recipe(scene, zoomasm_method(stage, columns))), stage_(stage), columns_(columns) {}

  [[nodiscard]] std::string make(std::int64_t piece, const Studio& studio) const override {
    ExrAttributes attributes{{scene_keyword, still_text(stage_, {.depth = zoomasm_depth(stage_, piece)})},
                             {recipe_keyword, recipe().identity()}};
    reserve_exr_checksum(attributes);
    std::string bytes = zoomasm_keyframe(studio.film, piece, attributes, studio.job, columns_);
    fill_exr_checksum(bytes);
    return bytes;
  }

 private:
  [[nodiscard]] std::string name_of(std::int64_t piece) const override { return zoomasm_name(stage_, piece); }
  [[nodiscard]] bool is_numbered(const std::string& name) const override {
    return name.ends_with(".exr") && is_number(name.substr(0, name.find('_')), 5) &&
           name.find_first_not_of("0123456789._eE+-") == name.size() - 2;
  }
  [[nodiscard]] std::optional<std::string> read_recipe(const fs::path& path) const override {
    ExrAttributes attributes = ExrReader(path).header().attributes;
    const auto* text = std::get_if<std::string>(&attributes[recipe_keyword]);
    return text != nullptr ? std::optional(*text) : std::nullopt;
  }
  [[nodiscard]] Soundness soundness_of(const fs::path& path) const override { return soundness_of_exr(path); }

  const Stage& stage_;
  ZoomasmColumns columns_;
};

}  // namespace

std::unique_ptr<Reel> frame_folder(const ReelRequest& request, const Scene& scene) {
  return std::make_unique<FrameFolder>(request, Recipe(scene, request.exact ? "exact" : "reprojected"));
}

std::unique_ptr<Reel> zoomasm_folder(const ReelRequest& request, const Scene& scene, const Stage& stage,
                                     ZoomasmColumns columns) {
  return std::make_unique<ZoomasmFolder>(request, scene, stage, columns);
}

bool continues_anticlockwise(const ReelRequest& request, const Scene& scene, const Stage& stage) {
  return !request.overwrite &&
         ZoomasmFolder(request, scene, stage, ZoomasmColumns::anticlockwise_in_plane).holds_own_file();
}

}  // namespace hadal::detail
