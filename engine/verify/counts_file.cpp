#include "engine/verify/counts_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <vector>

#include "engine/scene/limits.hpp"
#include "engine/storage/bytes.hpp"
#include "engine/storage/input_file.hpp"
#include "engine/text/text.hpp"

namespace hadal::detail {
namespace {

constexpr std::size_t longest_header = 65535;  // The most that NumPy's format 1 can hold.

struct Layout {
  int width = 0;
  int height = 0;
  std::size_t value_size = 8;
  bool big_endian = false;
  bool by_columns = false;
};

// The Python dictionary that describes the array, without spaces and with single quotes.
std::string read_header(InputFile& file) {
  const auto take = [&](std::size_t size) {
    std::string bytes(size, '\0');
    if (file.read(bytes) < size) file.refuse("the NumPy header is cut off");
    return bytes;
  };
  std::string magic(6, '\0');
  file.read(magic);
  if (magic.starts_with("PK")) file.refuse("this is a zip archive, such as .npz; write one array with numpy.save");
  if (magic != "\x93NUMPY") file.refuse("not a NumPy .npy file; write the counts with numpy.save");
  const int version = static_cast<unsigned char>(take(2)[0]);
  if (version < 1 || version > 3) file.refuse(fmt::format("NumPy format {} is unknown; hadal reads 1 to 3", version));
  const std::uint64_t size = unsigned_of(take(version == 1 ? 2 : 4), std::endian::little);
  if (size > longest_header) {
    file.refuse(fmt::format("the NumPy header is longer than the limit of {} bytes", longest_header));
  }
  std::string header = take(size);
  std::erase_if(header, [](char c) { return c == ' ' || c == '\t' || c == '\n' || c == '\r'; });
  std::replace(header.begin(), header.end(), '"', '\'');
  return header;
}

// A key's value: a tuple with its brackets, or else the text up to the next comma.
std::string_view entry(std::string_view header, std::string_view key, const InputFile& file) {
  const std::string label = fmt::format("'{}':", key);
  const std::size_t place = header.find(label);
  if (place == std::string_view::npos) file.refuse(fmt::format("the NumPy header lacks '{}'", key));
  const std::string_view rest = header.substr(place + label.size());
  return rest.substr(0, rest.starts_with('(') ? rest.find(')') + 1 : rest.find_first_of(",}"));
}

// Nothing but whole numbers within the limit, or no sides at all.
std::vector<int> sides_of(std::string_view shape) {
  if (!shape.starts_with('(')) return {};
  std::vector<int> sides;
  for (shape.remove_prefix(1); shape != ")";) {
    int side = 0;
    const auto [end, error] = std::from_chars(shape.data(), shape.data() + shape.size(), side);
    if (error != std::errc{} || side < 1 || side > longest_side) return {};
    sides.push_back(side);
    shape.remove_prefix(static_cast<std::size_t>(end - shape.data()));
    if (shape.starts_with('L')) shape.remove_prefix(1);  // From Python 2.
    if (shape.starts_with(',')) shape.remove_prefix(1);
  }
  return sides;
}

Layout read_layout(InputFile& file) {
  const std::string header = read_header(file);
  const std::string_view type = entry(header, "descr", file);
  if (type != "'<f8'" && type != "'>f8'" && type != "'<f4'" && type != "'>f4'") {
    file.refuse(fmt::format("the values must be smooth counts in float64 or float32, got {}", excerpt(type)));
  }
  const std::string_view order = entry(header, "fortran_order", file);
  if (order != "True" && order != "False") {
    file.refuse(fmt::format("fortran_order must be True or False, got {}", excerpt(order)));
  }
  const std::string_view shape = entry(header, "shape", file);
  const std::vector<int> sides = sides_of(shape);
  if (sides.size() != 2) {
    file.refuse(fmt::format("the shape must be (height, width), each 1 to {}, got {}", longest_side, excerpt(shape)));
  }
  return {sides[1], sides[0], type[3] == '8' ? 8U : 4U, type[1] == '>', order == "True"};
}

double value_of(std::span<const char> bytes, bool big_endian) {
  const std::uint64_t bits =
      unsigned_of({bytes.data(), bytes.size()}, big_endian ? std::endian::big : std::endian::little);
  return bytes.size() == 8 ? std::bit_cast<double>(bits) : std::bit_cast<float>(static_cast<std::uint32_t>(bits));
}

}  // namespace

Counts read_counts_file(const std::string& path, const Job& job) {
  InputFile file(path);
  const Layout layout = read_layout(file);
  const auto width = static_cast<std::size_t>(layout.width);
  const auto height = static_cast<std::size_t>(layout.height);
  const auto needed = static_cast<std::int64_t>(width * height * layout.value_size);
  const std::string cut_off = fmt::format("cut off: {}x{} values need {} bytes", width, height, needed);
  if (file.bytes_left().value_or(needed) < needed) file.refuse(cut_off);
  if (width * height > static_cast<std::size_t>(job.memory) / sizeof(double)) {
    throw JobError(fmt::format("{}: {}x{} counts do not fit in the memory", printable(path), width, height));
  }

  Counts counts{layout.width, layout.height, Buffer<double>(width * height)};
  const std::size_t run = layout.by_columns ? height : width;
  std::vector<char> bytes(run * layout.value_size);
  for (std::size_t line = 0; line < width * height / run; ++line) {
    job.throw_if_stopped();
    if (file.read(bytes) < bytes.size()) file.refuse(cut_off);
    for (std::size_t i = 0; i < run; ++i) {
      counts.smooth[layout.by_columns ? i * width + line : line * width + i] =
          value_of(std::span(bytes).subspan(i * layout.value_size, layout.value_size), layout.big_endian);
    }
  }
  if (file.read(bytes) > 0) file.refuse(fmt::format("more bytes follow the {}x{} values", width, height));
  return counts;
}

}  // namespace hadal::detail
