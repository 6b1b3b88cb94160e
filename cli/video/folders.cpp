#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

#include "cli/video/recipe.hpp"
#include "cli/video/reel.hpp"
#include "engine/image/exr_reader.hpp"
#include "engine/image/png.hpp"
#include "engine/image/png_text.hpp"
#include "engine/scene/scene_text.hpp"
#include "engine/text.hpp"
#include "engine/video/zoomasm.hpp"

namespace hadal::detail {
namespace {

namespace fs = std::filesystem;

constexpr const char* recipe_keyword = "hadal-video";

bool is_number(std::string_view text, std::size_t least_digits) {
  return text.size() >= least_digits && text.find_first_not_of("0123456789") == std::string_view::npos;
}

// A file for each piece. Each holds the recipe, so files from several machines can be gathered in one folder.
class NumberedFiles : public Reel {
 public:
  NumberedFiles(ReelRequest request, Recipe recipe) : request_(std::move(request)), recipe_(std::move(recipe)) {}

  std::vector<std::int64_t> open() final {
    prepare_folder(request_.path);
    std::vector<fs::path> foreign;
    for (const fs::path& path : fs::directory_iterator(request_.path)) {
      if (is_numbered(path.filename()) && !is_own(path)) foreign.push_back(path);
    }
    if (!foreign.empty() && !request_.overwrite) refuse_foreign(std::ranges::min(foreign));
    for (const fs::path& path : foreign) fs::remove(path);

    std::vector<std::int64_t> left;
    for (std::int64_t piece = request_.frames.first; piece < request_.frames.end; ++piece) {
      if (!is_whole(path_of(piece))) left.push_back(piece);
    }
    return left;
  }

  void store(std::int64_t piece, const std::string& bytes) final { write_file(path_of(piece), bytes, request_.stop); }

 protected:
  [[nodiscard]] const Recipe& recipe() const { return recipe_; }

 private:
  [[nodiscard]] virtual std::string name_of(std::int64_t piece) const = 0;
  [[nodiscard]] virtual bool is_numbered(const std::string& name) const = 0;
  // Throws InputError if the file is damaged.
  [[nodiscard]] virtual std::optional<std::string> read_recipe(const fs::path& path) const = 0;
  // A copy from another machine may have been cut off.
  [[nodiscard]] virtual bool is_whole(const fs::path& path) const = 0;

  [[nodiscard]] fs::path path_of(std::int64_t piece) const { return fs::path(request_.path) / name_of(piece); }

  // An empty file is what a power cut leaves, and holds nothing to lose.
  [[nodiscard]] bool is_own(const fs::path& path) const {
    try {
      return (fs::is_regular_file(path) && fs::is_empty(path)) || recipe_.matches(read_recipe(path).value_or(""));
    } catch (const InputError&) {
      return false;
    }
  }

  ReelRequest request_;
  Recipe recipe_;
};

class FrameFolder final : public NumberedFiles {
 public:
  using NumberedFiles::NumberedFiles;

  [[nodiscard]] std::string make(std::int64_t piece, const Studio& studio) const override {
    const Stage& stage = studio.film.stage;
    const Pose pose = pose_at(stage.script, piece);
    Scene still = stage.scene;
    still.view = view_of(stage.script, pose);
    still.color.offset += std::remainder(pose.offset, still.color.wrap == ColorWrap::cyclic ? 1 : 1e9);
    return encode_png(studio.frame(piece), {{scene_keyword, scene_text(still)}, {recipe_keyword, recipe().text()}});
  }

 private:
  [[nodiscard]] std::string name_of(std::int64_t piece) const override { return fmt::format("frame_{:06}.png", piece); }

  [[nodiscard]] bool is_numbered(const std::string& name) const override {
    return name.starts_with("frame_") && name.ends_with(".png") && is_number(name.substr(6, name.size() - 10), 6);
  }

  [[nodiscard]] std::optional<std::string> read_recipe(const fs::path& path) const override {
    return read_png_text(path, recipe_keyword);
  }

  [[nodiscard]] bool is_whole(const fs::path& path) const override {
    std::ifstream file(path, std::ios::binary);
    std::string name(4, '\0');
    return file.seekg(-8, std::ios::end).read(name.data(), 4) && name == "IEND";
  }
};

class ZoomasmFolder final : public NumberedFiles {
 public:
  ZoomasmFolder(const ReelRequest& request, const Scene& scene, const Stage& stage)
      : NumberedFiles(request, Recipe(scene, "zoomasm")), stage_(stage) {}

  [[nodiscard]] std::string make(std::int64_t piece, const Studio& studio) const override {
    return zoomasm_keyframe(studio.film, piece, {{recipe_keyword, recipe().text()}}, studio.job);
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
  [[nodiscard]] bool is_whole(const fs::path& path) const override try {
    const ExrReader exr(path);
    return !exr.read(exr.header().height - 1, 1).empty();
  } catch (const InputError&) {
    return false;
  }

  const Stage& stage_;
};

}  // namespace

std::unique_ptr<Reel> frame_folder(const ReelRequest& request, const Scene& scene) {
  return std::make_unique<FrameFolder>(request, Recipe(scene, request.exact ? "exact" : "reprojected"));
}

std::unique_ptr<Reel> zoomasm_folder(const ReelRequest& request, const Scene& scene, const Stage& stage) {
  return std::make_unique<ZoomasmFolder>(request, scene, stage);
}

void prepare_folder(const fs::path& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error || access(folder.c_str(), W_OK | X_OK) != 0) {
    throw JobError(
        fmt::format("{}: cannot write: {}", printable(folder.native()), error_text(error ? error.value() : errno)));
  }
}

void write_file(const fs::path& path, std::string_view bytes, const std::stop_token& stop) {
  OutputFile file(path, stop);
  file.write(bytes);
  file.commit();
}

}  // namespace hadal::detail
