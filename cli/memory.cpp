#include "cli/memory.hpp"

#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <limits>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "engine/errors.hpp"
#include "engine/scene/values.hpp"
#include "engine/text.hpp"

namespace hadal {
namespace {

constexpr std::int64_t unlimited = std::numeric_limits<std::int64_t>::max();

// The least limit of a cgroup and those above it. One without a limit has no file, or "max" in it.
std::int64_t hierarchy_limit(const std::string& mount, std::string group, const char* file) {
  std::int64_t least = unlimited;
  while (true) {
    std::int64_t limit = 0;
    if (std::ifstream(fmt::format("{}{}/{}", mount, group, file)) >> limit) least = std::min(least, limit);
    const std::size_t slash = group.rfind('/');
    if (slash == std::string::npos) return least;
    group.erase(slash);
  }
}

std::int64_t cgroup_limit() {
  std::int64_t least = unlimited;
  std::ifstream groups("/proc/self/cgroup");
  std::string id;
  std::string controllers;
  std::string group;
  while (std::getline(groups, id, ':') && std::getline(groups, controllers, ':') && std::getline(groups, group)) {
    if (controllers.empty()) {
      least = std::min(least, hierarchy_limit("/sys/fs/cgroup", group, "memory.max"));
    } else if (controllers == "memory") {
      least = std::min(least, hierarchy_limit("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes"));
    }
  }
  return least;
}

std::int64_t address_space_limit() {
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) != 0) return unlimited;
  return static_cast<std::int64_t>(std::min<rlim_t>(limit.rlim_cur, unlimited));
}

}  // namespace

std::int64_t default_memory() {
  const std::int64_t machine = std::int64_t{sysconf(_SC_PHYS_PAGES)} * sysconf(_SC_PAGESIZE);
  return std::min({machine, cgroup_limit(), address_space_limit()}) / 10 * 9;
}

void keep_heap_warm([[maybe_unused]] int threads) {
#ifdef __GLIBC__
  constexpr int megabyte = 1 << 20;
  constexpr int threads_per_arena = 8;
  mallopt(M_MMAP_THRESHOLD, 8 * megabyte);
  mallopt(M_TRIM_THRESHOLD, 64 * megabyte);
  mallopt(M_ARENA_MAX, 1 + threads / threads_per_arena);

  // The heap grows once, by pages that cost nothing until they are touched.
  char* const old_end = static_cast<char*>(sbrk(0));
  mallopt(M_TOP_PAD, 48 * megabyte);
  void* volatile block = std::malloc(megabyte);
  std::free(block);
  mallopt(M_TOP_PAD, megabyte);
  madvise(old_end, static_cast<std::size_t>(static_cast<char*>(sbrk(0)) - old_end), MADV_HUGEPAGE);
#endif
}

std::int64_t read_memory_size(const Setting& setting) {
  const std::string text = lowercase(setting.value);
  std::string_view number = text;
  if (number.ends_with('b')) number.remove_suffix(number.ends_with("ib") ? 2 : 1);
  const std::size_t unit = number.empty() ? std::string_view::npos : std::string_view("kmgt").find(number.back());
  Decimal scale(1);
  if (unit != std::string_view::npos) {
    number.remove_suffix(1);
    scale = Decimal(std::int64_t{1024} << (10 * unit));
  }
  const std::optional<Decimal> amount = Decimal::parse(number.substr(0, number.find_last_not_of(' ') + 1));
  if (!amount || !contains({"1", "1e18"}, *amount * scale)) refuse(setting, "a size such as 512M or 4G");
  return std::llround(std::stod((*amount * scale).text()));
}

std::int64_t pixel_memory(const ImageSettings& image, std::int64_t each, std::int64_t memory) {
  const std::int64_t needed = each * image.width * image.height;
  if (needed <= memory) return needed;
  throw JobError(fmt::format("{}x{} pixels need {} of memory and the limit is {}; lower --size or raise --memory",
                             image.width, image.height, memory_text(needed), memory_text(memory)));
}

void check_band_memory(const ImageSettings& image, std::int64_t needed, std::int64_t memory) {
  if (needed <= memory) return;
  throw JobError(
      fmt::format("each band of a {}x{} image needs {} of memory and the limit is {}; lower --size or raise --memory",
                  image.width, image.height, memory_text(needed), memory_text(memory)));
}

std::string memory_text(std::int64_t bytes) {
  auto amount = static_cast<double>(bytes);
  for (const char* unit : {"bytes", "KB", "MB", "GB"}) {
    if (amount < 1024) return fmt::format("{:.4g} {}", amount, unit);
    amount /= 1024;
  }
  return fmt::format("{:.4g} TB", amount);
}

}  // namespace hadal
