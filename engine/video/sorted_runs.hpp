#pragma once

#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "engine/job/job.hpp"

namespace hadal::detail {

// An external merge sort: it takes runs of numbers, and then gives all the numbers in order. Runs that outgrow the
// memory wait in a file without a name, in the cache's folder or else in that for temporary files.
class SortedRuns {
 public:
  struct Entry {
    double value = 0;
    std::size_t label = 0;  // Of its run.
  };

  // It holds at most half of the job's memory, or 200 bytes for each run if that is more.
  explicit SortedRuns(Job job) : job_(std::move(job)) {}

  // The values are sorted. Throws JobError if the file cannot be written.
  void add(std::vector<double> values, std::size_t label);
  [[nodiscard]] std::size_t size() const { return size_; }
  // The least that is left. Nothing may be added after this. Throws Cancelled, or JobError.
  std::optional<Entry> take();

 private:
  struct Run {
    std::size_t label = 0;
    std::vector<double> held{};
    std::size_t next = 0;     // In `held`.
    std::int64_t offset = 0;  // In the file, of the values that follow those.
    std::size_t unread = 0;
  };
  struct Closer {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };

  void open_file();
  [[noreturn]] void fail() const;
  void read_more(Run& run);
  void offer_next(std::size_t run);

  Job job_;
  std::vector<Run> runs_;
  std::size_t size_ = 0;
  std::int64_t held_bytes_ = 0;
  std::filesystem::path folder_;
  std::unique_ptr<std::FILE, Closer> file_;
  std::int64_t file_bytes_ = 0;
  std::size_t offered_runs_ = 0;
  std::vector<std::pair<double, std::size_t>> fronts_;  // A heap of each run's least value, and its place in `runs_`.
};

}  // namespace hadal::detail
