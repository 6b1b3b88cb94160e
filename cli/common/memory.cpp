#include "cli/common/memory.hpp"

#include <fmt/core.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cmath>
#include <cstdlib>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "engine/memory.hpp"
#include "engine/scene/values.hpp"
#include "engine/text.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {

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

}  // namespace hadal::detail
