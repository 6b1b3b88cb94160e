#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/scene/values.hpp"
#include "engine/scene_formats/scene_file.hpp"

namespace hadal::detail {

// Another program's settings on their way to native ones. Foreign keys match in any letter case, the last of several
// counts, and an empty value is none. A native setting's origin is the line and key that it came from.
class Translation {
 public:
  // `file` is printable.
  Translation(Settings foreign, std::string file);

  [[nodiscard]] const Settings& foreign() const { return foreign_; }
  [[nodiscard]] const Setting* find(std::string_view key) const;
  // Each throws InputError for a value that is missing or bad.
  [[nodiscard]] const Setting& need(std::string_view key) const;
  [[nodiscard]] double number(std::string_view key, double absent = 0, const Range& range = {"-1e9", "1e9"}) const;
  [[nodiscard]] bool flag(std::string_view key, bool absent = false) const;

  // `from` is the foreign key, which may be absent.
  void set(std::string_view native, std::string value, std::string_view from);
  void set_number(std::string_view native, double value, std::string_view from);
  void copy(std::string_view native, std::string_view from);
  void copy(std::string_view native, std::string_view from, std::string_view absent);
  // For a key that the other program's own files never lack, so that the default deserves a warning.
  void copy_or_warn(std::string_view native, std::string_view from, std::string_view absent);
  // Degrees, with the axis direction.
  void turn(double rotation, bool flip, std::string_view from);
  void set_palette(const std::vector<SrgbBytes>& colors, std::string_view interpolation, std::string_view from);

  // Each adds to the file's one warning. `what` is a noun: "the skew".
  void drop(std::string what);
  void approximate(std::string what);

  // `what` follows "hadal reads only the Mandelbrot set from this kind of file, not".
  [[noreturn]] void refuse_formula(std::string_view what, std::string_view from) const;
  // Refuses any power but 2.
  void check_power(std::string_view key) const;

  [[nodiscard]] SceneFile finish();

 private:
  Settings foreign_;
  std::string file_;
  Settings native_;
  std::vector<std::string> assumed_;
  std::vector<std::string> dropped_;
  std::vector<std::string> approximated_;
};

// A list of byte triples, such as "0,128,255, 0,0,0". Throws InputError.
std::vector<SrgbBytes> read_triples(const Setting& setting, std::size_t most);

}  // namespace hadal::detail
