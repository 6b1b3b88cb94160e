#include "engine/image_files/deflate.hpp"

#define ZLIB_CONST
#include <zlib.h>

#include <memory>
#include <new>

#include "hadal/errors.hpp"

namespace hadal::detail {

// Runs are the only repeats that differences have: a search for others takes longer and gives no smaller a file.
std::string deflate_differences(std::string_view bytes, Deflate form) {
  constexpr int memory_level = 8;          // zlib's default.
  constexpr std::size_t flush_bytes = 16;  // The bound leaves out a flush, which takes at most six.
  const bool joinable = form == Deflate::joinable;
  z_stream stream{};
  if (deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, joinable ? -MAX_WBITS : MAX_WBITS, memory_level, Z_RLE) != Z_OK) {
    throw std::bad_alloc();
  }
  const std::unique_ptr<z_stream, decltype(&deflateEnd)> ender(&stream, deflateEnd);
  std::string packed(deflateBound(&stream, bytes.size()) + flush_bytes, '\0');
  stream.next_in = reinterpret_cast<const Bytef*>(bytes.data());
  stream.avail_in = static_cast<uInt>(bytes.size());
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = static_cast<uInt>(packed.size());
  deflate(&stream, joinable ? Z_SYNC_FLUSH : Z_FINISH);
  if (stream.avail_out == 0) throw JobError("zlib outgrew its own bound");
  packed.resize(stream.total_out);
  return packed;
}

}  // namespace hadal::detail
