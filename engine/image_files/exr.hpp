#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace hadal::detail {

// By name. Each holds the same whole rows, from the top.
using ExrValues = std::variant<std::vector<std::uint32_t>, std::vector<float>>;
using ExrChannels = std::map<std::string, ExrValues>;

// Names have at most 31 letters. A list of doubles has the type "doublevector", which other programs pass over.
using ExrAttribute = std::variant<std::int32_t, std::string, std::vector<double>>;
using ExrAttributes = std::map<std::string, ExrAttribute>;

struct ExrHeader {
  int width = 0;
  int height = 0;
  ExrAttributes attributes;
};

// A scan-line OpenEXR file with ZIP compression, compressed on all threads.
std::string encode_exr(const ExrHeader& header, const ExrChannels& channels);

// An EXR in bands is an ExrJoiner's head, and then the packed bands from the top. `top` is a multiple of 16.
std::string pack_exr_band(int width, int top, const ExrChannels& channels);

class ExrJoiner {
 public:
  // Only the channels' names and types matter.
  ExrJoiner(const ExrHeader& header, const ExrChannels& channels);

  void add(std::string_view packed);
  // It says where the rows lie, so it is right only after the last band. Its size never changes.
  [[nodiscard]] std::string head() const;

 private:
  std::string header_;
  std::vector<std::uint64_t> offsets_;
  std::size_t chunks_added_ = 0;
  std::uint64_t file_size_ = 0;
};

}  // namespace hadal::detail
