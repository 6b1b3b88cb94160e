#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "engine/image_files/exr.hpp"

namespace hadal::detail {

// The first part of a scan-line OpenEXR file. Failures are InputErrors that name it.
class ExrReader {
 public:
  explicit ExrReader(const std::string& path);
  ExrReader(const ExrReader&) = delete;
  ExrReader& operator=(const ExrReader&) = delete;
  ~ExrReader();

  // Attributes of other types than ExrAttribute's are left out.
  [[nodiscard]] const ExrHeader& header() const { return header_; }
  // Each with no values.
  [[nodiscard]] const ExrChannels& channels() const { return channels_; }

  // Halves become floats. Several threads may read at once.
  [[nodiscard]] ExrChannels read(int top, int rows) const;

  [[noreturn]] void refuse(std::string_view cause) const;

 private:
  struct Library;

  void check(int result) const;
  void read_window();
  void read_attributes();
  void read_channel_list();
  [[nodiscard]] ExrChannels read_chunk(int top) const;

  std::string name_;
  std::unique_ptr<Library> library_;
  ExrHeader header_;
  ExrChannels channels_;
  int first_row_ = 0;  // The file's number for its top row.
  int chunk_rows_ = 1;
};

}  // namespace hadal::detail
