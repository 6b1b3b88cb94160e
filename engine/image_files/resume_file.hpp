#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "engine/storage/file_system.hpp"

namespace hadal::detail {

// The finished pieces of a long render, which outlast the process however it ends. Records are only ever appended, and
// each has a checksum; docs/images.md has the format. Failures to read or write are JobErrors.
class ResumeFile {
 public:
  // Opens and locks the file if there is one, and takes in its sound records. It creates nothing.
  // Throws InputError for a file of another kind or a newer format, or one that is in use.
  // `description` is all that the pieces of this render depend on.
  ResumeFile(const std::string& path, std::string description);
  ResumeFile(const ResumeFile&) = delete;
  ResumeFile& operator=(const ResumeFile&) = delete;

  // Fit for messages.
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] bool is_open() const { return static_cast<bool>(file_); }
  // That of the render which began the file. The caller compares the two, and removes a file that does not serve.
  [[nodiscard]] const std::string& kept_description() const { return kept_description_; }
  [[nodiscard]] int count() const { return static_cast<int>(places_.size()); }
  // Whether it had a record that was damaged or cut off, and whose band it therefore lacks.
  [[nodiscard]] bool was_damaged() const { return was_damaged_; }
  // The time that the pieces took.
  [[nodiscard]] double seconds() const { return seconds_; }
  [[nodiscard]] bool has(int band) const { return places_.contains(band); }
  [[nodiscard]] std::string read(int band) const;

  // Creates the file if need be. Throws InputError if another render has done so first.
  void begin();
  // `seconds` is the time that all pieces have taken so far.
  void keep(int band, std::string_view piece, double seconds);
  void remove();

 private:
  struct Record {
    std::int32_t band;
    double seconds;
    std::string bytes;
    bool is_sound;
  };

  bool open_and_lock(int flags);
  void take_in();
  bool take_in_description();
  [[nodiscard]] std::string read_at(std::uint64_t place, std::uint64_t size) const;
  [[nodiscard]] std::optional<Record> record_at(std::uint64_t place) const;
  void append(std::string_view bytes);
  void append_record(std::int32_t band, std::string_view bytes, double seconds);
  [[noreturn]] void fail(const char* action) const;

  std::string path_;
  std::string name_;
  std::string description_;
  std::string kept_description_;
  FileHandle file_;
  std::uint64_t end_ = 0;  // Of the last sound record.
  std::map<int, std::uint64_t> places_;
  double seconds_ = 0;
  bool was_damaged_ = false;
};

}  // namespace hadal::detail
