#pragma once

#include <cstdint>
#include <functional>
#include <istream>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#include "engine/storage/bytes.hpp"

// Plain values as they lie in memory, with a CRC-32 at the end. Only the same program can read them back, so they suit
// caches and messages between processes, but nothing that users keep.

namespace hadal::detail {

class RecordWriter {
 public:
  using Sink = std::function<void(std::string_view)>;

  explicit RecordWriter(Sink sink) : sink_(std::move(sink)) {}
  explicit RecordWriter(std::string& bytes) : sink_([&bytes](std::string_view more) { bytes += more; }) {}

  template <class T>
  void value(const T& value) {
    static_assert(std::is_trivially_copyable_v<T>);
    piece_.append(reinterpret_cast<const char*>(&value), sizeof value);
    if (piece_.size() >= piece_bytes) flush();
  }

  template <class Values>
  void values(const Values& all) {
    value(all.size());
    for (const auto& one : all) value(one);
  }

  void finish() {
    flush();
    value(checksum_);
    flush();
  }

 private:
  static constexpr std::size_t piece_bytes = 1 << 20;  // Makes the cost of a write small beside that of its bytes.

  void flush() {
    checksum_ = checksum_of(piece_, checksum_);
    sink_(piece_);
    piece_.clear();
  }

  Sink sink_;
  std::string piece_;
  std::uint32_t checksum_ = 0;
};

class RecordReader {
 public:
  explicit RecordReader(std::istream& stream) : stream_(stream) {}

  template <class T>
  T value() {
    T result{};
    stream_.read(reinterpret_cast<char*>(&result), sizeof result);
    checksum_ = checksum_of({reinterpret_cast<const char*>(&result), sizeof result}, checksum_);
    return result;
  }

  // A damaged count takes no more memory than the stream holds.
  template <class Values>
  Values values() {
    Values all;
    for (auto count = value<std::size_t>(); count > 0 && stream_; --count) {
      all.push_back(value<typename Values::value_type>());
    }
    return all;
  }

  // Whether it was asked for more than the stream holds.
  [[nodiscard]] bool has_ended() const { return !stream_; }

  // Reads the checksum.
  bool is_whole() {
    const std::uint32_t found = checksum_;
    return value<std::uint32_t>() == found && stream_;
  }

 private:
  std::istream& stream_;
  std::uint32_t checksum_ = 0;
};

}  // namespace hadal::detail
