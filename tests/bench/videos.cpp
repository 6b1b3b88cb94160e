#include "tests/bench/videos.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "tests/bench/process.hpp"

namespace hadal::detail::bench {
namespace {

struct Video {
  const char* name;
  Words scene;
  const char* samples;
  std::int64_t frames;
};

// Runs `hadal zoom` on one video.
class Zoomer {
 public:
  Zoomer(const Video& video, const Options& options, const Scratch& scratch)
      : video_(video), options_(options), folder_(scratch.videos) {
    fs::remove_all(folder_);
    fs::create_directory(folder_);
  }

  // Prints a row of the table, and gives its seconds.
  double time(const std::string& label, const std::string& program, Words flags) const {  // NOLINT(*-nodiscard)
    constexpr std::int64_t excerpt = 240;
    const std::int64_t frames = options_.whole_videos ? video_.frames : excerpt;
    flags.insert(flags.end(), {"--samples", video_.samples});
    const Timing timing = zoom(program, "timed.mp4", (video_.frames - frames) / 2, frames, flags);
    fmt::print("{:10} {:14} {:8.1f} {:8.1f} {:8.1f} {:8.0f} {:8.1f}", video_.name, label, timing.seconds,
               timing.number_after("map time").value_or(0), timing.number_after("reprojection time").value_or(0),
               timing.megabytes, static_cast<double>(fs::file_size(folder_ / "timed.mp4")) / 1e6);
    return timing.seconds;
  }

  // Of PNG frames at an eighth, a half and seven eighths of the way.
  void print_psnr(const std::string& program) const {
    for (const std::int64_t eighths : {1, 4, 7}) {
      const std::int64_t frame = video_.frames * eighths / 8;
      const std::string name = fmt::format("frame_{:06}.png", frame);
      zoom(HADAL_PROGRAM, "exact", frame, 1, {"--exact", "--samples", "32"});
      fs::remove_all(folder_ / "tried");
      zoom(program, "tried", frame, 1, {"--samples", video_.samples});
      const Timing compared = time_process({"ffmpeg", "-nostdin", "-i", folder_ / "exact" / name, "-i",
                                            folder_ / "tried" / name, "-lavfi", "psnr", "-f", "null", "-"});
      fmt::print(" {:5.1f}", compared.number_after("average:").value_or(NAN));
    }
  }

 private:
  Timing zoom(const std::string& program, const char* output, std::int64_t first,  // NOLINT(*-nodiscard)
              std::int64_t frames, const Words& flags) const {
    Words command{program, "zoom", "-o", folder_ / output, "--overwrite", "--stats", "--no-cache"};
    for (const Words& more :
         {video_.scene, flags, Words{"--frames", fmt::format("{}:{}", first, first + frames)},
          Words{"--size", fmt::format("{}x{}", options_.width, options_.height)},
          Words{"--threads", std::to_string(options_.threads), "--instructions", options_.instructions}}) {
      command.insert(command.end(), more.begin(), more.end());
    }
    return time_process(command);
  }

  const Video& video_;
  const Options& options_;
  fs::path folder_;
};

void end_row(const std::string& remark = "") {
  fmt::print("{}\n", remark);
  std::fflush(stdout);
}

}  // namespace

void time_videos(const Options& options, const Scratch& scratch) {
  const fs::path scenes = HADAL_SCENES;
  const std::array videos{Video{"dive", {scenes / "video/dive.toml"}, "1", 3600},
                          Video{"pinwheel", {scenes / "pinwheel.toml", "--zoom", "1e30", "--seconds", "15"}, "8", 900}};
  fmt::print("\nVideos at {}x{}, {}, as whole processes with the encoder, one run.\n", options.width, options.height,
             options.whole_videos ? "all frames" : "240 frames from the middle");
  fmt::print("{:25} {:>8} {:>8} {:>8} {:>8} {:>8}  PSNR, dB\n", "", "s", "map s", "frames s", "MB", "file MB");
  for (const Video& video : videos) {
    const Zoomer zoomer(video, options, scratch);
    const double seconds = zoomer.time("", HADAL_PROGRAM, {});
    zoomer.print_psnr(HADAL_PROGRAM);
    end_row();
    if (!options.other_build.empty()) {
      const double other = zoomer.time("other build", options.other_build, {});
      zoomer.print_psnr(options.other_build);
      end_row(fmt::format("  {:.2f}x as long", other / seconds));
    }
    end_row(fmt::format("  {:.1f}x as fast", seconds / zoomer.time("--draft", HADAL_PROGRAM, {"--draft"})));
    end_row(
        fmt::format("  {:.2f}x as long", zoomer.time("--shutter 180", HADAL_PROGRAM, {"--shutter", "180"}) / seconds));
  }
}

}  // namespace hadal::detail::bench
