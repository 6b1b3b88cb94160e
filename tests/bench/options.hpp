#pragma once

#include <fmt/format.h>
#include <unistd.h>

#include <filesystem>
#include <string>
#include <thread>
#include <vector>

#include "precision/instruction_set.hpp"

namespace hadal::detail::bench {

namespace fs = std::filesystem;
using Words = std::vector<std::string>;

struct Options {
  Words scenes;
  int width = 1920;
  int height = 1080;
  int threads = static_cast<int>(std::thread::hardware_concurrency());
  int runs = 3;
  std::string instructions{name_of(best_instruction_set())};
  std::string peer;
  std::string other_build;
  std::string part;
  bool whole_videos = false;
};

// Removes the renders' output afterwards.
struct Scratch {
  std::string stem = fs::temp_directory_path() / fmt::format("hadal-bench-{}", getpid());
  std::string raw = stem + ".npy";
  std::string png = stem + ".png";
  std::string videos = stem + "-videos";

  Scratch() = default;
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() {
    unlink(raw.c_str());
    unlink(png.c_str());
    std::error_code ignored;
    fs::remove_all(videos, ignored);
  }
};

}  // namespace hadal::detail::bench
