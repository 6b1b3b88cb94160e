#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>

#include "engine/storage/file_system.hpp"

namespace hadal::detail {

// Keeps other runs away from an output, by the kernel's locks on an empty file. The locks end with the process, and
// child processes do not get them. The last run to leave removes the file, and one that a killed run left blocks
// nobody. Where the file system has no locks, all runs are let in.
class OutputLock {
 public:
  // Runs that give the same `sharers` may hold it at once. Throws InputError, which names the output, if it is taken.
  OutputLock(std::filesystem::path file, const std::string& output, const std::optional<std::string>& sharers = {});
  OutputLock(const OutputLock&) = delete;
  OutputLock& operator=(const OutputLock&) = delete;
  ~OutputLock();

  // Does a short piece of work while no sharer does.
  void in_turn(const std::function<void()>& work) const;

 private:
  std::filesystem::path path_;
  FileHandle file_;
};

}  // namespace hadal::detail
