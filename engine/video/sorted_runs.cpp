#include "engine/video/sorted_runs.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <functional>

#include "engine/text/text.hpp"

namespace hadal::detail {
namespace {

// One such part of the memory is for whole runs, and one for what is read back of the others.
constexpr std::int64_t memory_parts = 4;
constexpr std::size_t shortest_read = 16;  // Values.

// Null if it cannot be made.
std::FILE* nameless_file(const std::filesystem::path& folder) {
  std::string name = folder / ".hadal-XXXXXX";
  const int descriptor = mkostemp(name.data(), O_CLOEXEC);
  if (descriptor < 0) return nullptr;
  unlink(name.c_str());
  return fdopen(descriptor, "w+");
}

}  // namespace

// The cache comes first, since temporary files are often kept in memory.
void SortedRuns::open_file() {
  const char* temporary = std::getenv("TMPDIR");
  for (const std::filesystem::path& folder : {job_.cache.folder, {temporary != nullptr ? temporary : "/tmp"}}) {
    if (folder.empty()) continue;
    folder_ = folder;
    std::error_code ignored;
    if (folder == job_.cache.folder) std::filesystem::create_directories(folder, ignored);
    file_.reset(nameless_file(folder));
    if (file_) return;
  }
  fail();
}

void SortedRuns::fail() const {
  const int error = errno;
  throw JobError(fmt::format("{}: cannot keep the survey there: {}; make room or raise --memory",
                             printable(folder_.native()), error_text(error)));
}

void SortedRuns::add(std::vector<double> values, std::size_t label) {
  if (values.empty()) return;
  size_ += values.size();
  const auto bytes = static_cast<std::int64_t>(values.size() * sizeof(double));
  if (held_bytes_ + bytes <= job_.memory / memory_parts) {
    held_bytes_ += bytes;
    values.shrink_to_fit();
    runs_.push_back({.label = label, .held = std::move(values)});
    return;
  }
  if (!file_) open_file();
  if (std::fwrite(values.data(), sizeof(double), values.size(), file_.get()) != values.size()) fail();
  if (std::fflush(file_.get()) != 0) fail();
  runs_.push_back({.label = label, .offset = file_bytes_, .unread = values.size()});
  file_bytes_ += bytes;
}

void SortedRuns::read_more(Run& run) {
  const std::size_t share = static_cast<std::size_t>(job_.memory / memory_parts) / sizeof(double) / runs_.size();
  run.held.resize(std::min(run.unread, std::max(share, shortest_read)));
  const std::size_t bytes = run.held.size() * sizeof(double);
  if (pread(fileno(file_.get()), run.held.data(), bytes, run.offset) != static_cast<ssize_t>(bytes)) fail();
  run.next = 0;
  run.offset += static_cast<std::int64_t>(bytes);
  run.unread -= run.held.size();
}

void SortedRuns::offer_next(std::size_t run) {
  Run& source = runs_[run];
  if (source.next == source.held.size()) {
    job_.throw_if_stopped();
    if (source.unread == 0) return;
    read_more(source);
  }
  fronts_.emplace_back(source.held[source.next++], run);
  std::push_heap(fronts_.begin(), fronts_.end(), std::greater{});
}

std::optional<SortedRuns::Entry> SortedRuns::take() {
  while (offered_runs_ < runs_.size()) offer_next(offered_runs_++);
  if (fronts_.empty()) return {};
  std::pop_heap(fronts_.begin(), fronts_.end(), std::greater{});
  const auto [value, run] = fronts_.back();
  fronts_.pop_back();
  offer_next(run);
  return Entry{value, runs_[run].label};
}

}  // namespace hadal::detail
