// OpenEXR's libraries compress only into an open file, whereas a band must be packed where there is none. So the file
// is laid out here, by the format's specification, and the tests read it with the library.
#include "engine/image_files/exr.hpp"

#include <algorithm>

#include "engine/image_files/deflate.hpp"
#include "engine/job/parallel.hpp"
#include "engine/storage/bytes.hpp"

namespace hadal::detail {
namespace {

constexpr std::size_t chunk_rows = 16;
constexpr std::size_t value_bytes = 4;

std::size_t chunks_for(std::size_t rows) { return (rows + chunk_rows - 1) / chunk_rows; }

std::string sized(std::string_view bytes) {
  return little_endian(static_cast<std::int32_t>(bytes.size())).append(bytes);
}

std::string attribute(const std::string& name, const std::string& type, std::string_view value) {
  return name + '\0' + type + '\0' + sized(value);
}

std::string own_attribute(const std::string& name, const ExrAttribute& value) {
  if (const auto* number = std::get_if<std::int32_t>(&value)) return attribute(name, "int", little_endian(*number));
  if (const auto* text = std::get_if<std::string>(&value)) return attribute(name, "string", *text);
  return attribute(name, "doublevector", bytes_of<double>(std::get<std::vector<double>>(value)));
}

std::string channel_list(const ExrChannels& channels) {
  constexpr std::int32_t uint_type = 0;
  constexpr std::int32_t float_type = 2;
  std::string list;
  for (const auto& [name, values] : channels) {
    const std::int32_t type = std::holds_alternative<std::vector<float>>(values) ? float_type : uint_type;
    list.append(name).append(1, '\0').append(little_endian(type, 0, 1, 1));  // No flags, and no subsampling.
  }
  return list + '\0';
}

std::string_view channel_bytes(const ExrValues& values) {
  return std::visit([](const auto& list) { return bytes_of(std::span(list)); }, values);
}

// The even bytes and then the odd ones, each less the one before it.
std::string zip_differences(const std::string& plain) {
  const std::size_t half = plain.size() / 2;
  std::string sorted(plain.size(), '\0');
  for (std::size_t i = 0; i < half; ++i) {
    sorted[i] = plain[2 * i];
    sorted[half + i] = plain[2 * i + 1];
  }
  for (std::size_t i = sorted.size() - 1; i > 0; --i) sorted[i] = static_cast<char>(sorted[i] - sorted[i - 1] + 128);
  return sorted;
}

}  // namespace

std::string pack_exr_band(int width, int top, const ExrChannels& channels) {
  const std::size_t length = value_bytes * static_cast<std::size_t>(width);
  const std::size_t rows = channel_bytes(channels.begin()->second).size() / length;
  std::vector<std::string> chunks(chunks_for(rows));
  parallel_each(chunks.size(), [&](std::size_t index) {
    const std::size_t first = index * chunk_rows;
    std::string plain;
    plain.reserve(chunk_rows * length * channels.size());
    for (std::size_t y = first; y < std::min(first + chunk_rows, rows); ++y) {
      for (const auto& [name, values] : channels) plain += channel_bytes(values).substr(y * length, length);
    }
    const std::string packed = deflate_differences(zip_differences(plain), Deflate::zlib);
    chunks[index] = little_endian(top + static_cast<int>(first)) + sized(packed.size() < plain.size() ? packed : plain);
  });
  return concatenate(chunks);
}

ExrJoiner::ExrJoiner(const ExrHeader& header, const ExrChannels& channels)
    : offsets_(chunks_for(static_cast<std::size_t>(header.height))) {
  constexpr std::int32_t magic = 20000630;
  constexpr std::int32_t version = 2;
  constexpr char zip = 3;
  constexpr char top_first = 0;
  const std::string window = little_endian(0, 0, header.width - 1, header.height - 1);
  header_ = concatenate({
      little_endian(magic, version),
      attribute("channels", "chlist", channel_list(channels)),
      attribute("compression", "compression", little_endian(zip)),
      attribute("dataWindow", "box2i", window),
      attribute("displayWindow", "box2i", window),
      attribute("lineOrder", "lineOrder", little_endian(top_first)),
      attribute("pixelAspectRatio", "float", little_endian(1.0F)),
      attribute("screenWindowCenter", "v2f", little_endian(0.0F, 0.0F)),
      attribute("screenWindowWidth", "float", little_endian(1.0F)),
  });
  for (const auto& [name, value] : header.attributes) header_ += own_attribute(name, value);
  header_ += '\0';
  file_size_ = head().size();
}

void ExrJoiner::add(std::string_view packed) {
  file_size_ += packed.size();
  while (!packed.empty()) {
    offsets_.at(chunks_added_++) = file_size_ - packed.size();
    take_little_endian<std::int32_t>(packed);  // The first row.
    take_bytes(packed, take_little_endian<std::uint32_t>(packed));
  }
}

std::string ExrJoiner::head() const { return std::string(header_).append(bytes_of<std::uint64_t>(offsets_)); }

std::string encode_exr(const ExrHeader& header, const ExrChannels& channels) {
  const std::string packed = pack_exr_band(header.width, 0, channels);
  ExrJoiner joiner(header, channels);
  joiner.add(packed);
  return joiner.head() + packed;
}

}  // namespace hadal::detail
