// The formula and the view of an entry in a .par file of Fractint or Iterated Dynamics.
#include "engine/scene_formats/fractint.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine/text/text.hpp"
#include "hadal/errors.hpp"
#include "precision/float_text.hpp"

namespace hadal::detail {
namespace {

constexpr double degrees = 180 / std::numbers::pi;
constexpr Range any_number{"-1e9", "1e9"};

// The parts of a value such as 1/2/3, of which there are `least` to `most`.
Settings parts_of(const Setting& setting, std::size_t least, std::size_t most) {
  Settings parts;
  for (std::string_view rest = setting.value; !rest.empty() && parts.size() <= most;) {
    parts.push_back({setting.key, std::string(take_until(rest, '/')), setting.origin});
  }
  if (parts.size() < least || parts.size() > most) {
    refuse(setting, fmt::format("{} to {} numbers with / between them", least, most));
  }
  return parts;
}

bool is_on(const Translation& entry, std::string_view key) {
  const Setting* setting = entry.find(key);
  if (setting == nullptr) return false;
  const std::string word = word_of(*setting);
  return word != "0" && !word.starts_with("0/") && !word.starts_with('n');
}

void check_type(const Translation& entry) {
  if (is_on(entry, "3d")) entry.refuse_formula("a 3d transform of an image", "3d");
  if (const Setting* type = entry.find("type");
      type != nullptr && word_of(*type) != "mandel" && word_of(*type) != "mandelfp") {
    entry.refuse_formula(word_of(*type) == "julia" ? "a Julia set (type=julia)" : "type " + excerpt(type->value),
                         "type");
  }
  if (const Setting* params = entry.find("params")) {
    for (const Setting& part : parts_of(*params, 1, 10)) {
      if (read_double(part, any_number) != 0) entry.refuse_formula("a set whose start is moved by params", "params");
    }
  }
  if (is_on(entry, "invert")) entry.refuse_formula("an inversion of it (invert)", "invert");
  if (entry.find("initorbit") != nullptr) entry.refuse_formula("a set whose start is set by initorbit", "initorbit");
}

// `stretch` is 1 if the pixels are square on a 4:3 screen, and `skew` is in degrees. Less than this is rounding.
void drop_distortion(double stretch, double skew, Translation& entry) {
  if (std::abs(stretch - 1) > 0.02) entry.drop("the stretch");
  if (std::abs(skew) > 0.5) entry.drop("the skew");
}

// x/y/mag/xmag/rotation/skew, where the view is 2 / mag high.
void read_centre(const Setting& setting, Translation& entry) {
  const Settings parts = parts_of(setting, 3, 6);
  const auto number = [&](std::size_t i) { return i < parts.size() ? read_double(parts[i], any_number) : 0; };
  const Decimal magnification = read_decimal(parts[2], {"-1e1000000", "1e1000000"});
  const bool upside_down = magnification < Decimal();
  const double stretch = number(3) == 0 ? 1 : number(3);
  entry.set("view.re", parts[0].value, setting.key);
  entry.set("view.im", parts[1].value, setting.key);
  entry.set("view.zoom", (magnification * Decimal(upside_down ? -2 : 2)).text(), setting.key);
  entry.turn((upside_down != (stretch < 0) ? 180 : 0) - number(4), stretch < 0, setting.key);
  drop_distortion(std::abs(stretch), number(5), entry);
}

struct Side {
  BigFloat length;
  double angle;  // Radians.
};

Side side_of(const Decimal& x, const Decimal& y) {
  constexpr std::int64_t bits = 64;
  const BigFloat across(x, bits);
  const BigFloat upward(y, bits);
  BigFloat length(0.0, bits);
  BigFloat angle(0.0, bits);
  mpfr_hypot(length.get(), across.get(), upward.get(), MPFR_RNDN);
  mpfr_atan2(angle.get(), upward.get(), across.get(), MPFR_RNDN);
  return {length, angle.to_double()};
}

// x0/x1/y0/y1/x3/y3: the top left is (x0, y1), the bottom right (x1, y0), and the bottom left (x3, y3) or (x0, y0).
void read_corners(const Setting& setting, Translation& entry) {
  std::vector<Decimal> c;
  for (const Setting& part : parts_of(setting, 4, 6)) c.push_back(read_coordinate(part));
  if (c.size() == 5) refuse(setting, "4 or 6 numbers with / between them");
  if (c.size() == 4) c.insert(c.end(), {c[0], c[2]});
  const Side bottom = side_of(c[1] - c[4], c[2] - c[5]);
  const Side left = side_of(c[0] - c[4], c[3] - c[5]);
  const double sine = std::sin(left.angle - bottom.angle);
  if (mpfr_zero_p(bottom.length.get()) != 0 || mpfr_zero_p(left.length.get()) != 0 || std::abs(sine) < 1e-12) {
    refuse(setting, "those of a view that is not empty");
  }
  const BigFloat height = left.length * BigFloat(std::abs(sine), 64);
  entry.set("view.re", ((c[0] + c[1]) * Decimal(5, -1)).text(), setting.key);
  entry.set("view.im", ((c[2] + c[3]) * Decimal(5, -1)).text(), setting.key);
  entry.set("view.zoom", text_to_digits(BigFloat(4.0, 64) / height, 15), setting.key);
  entry.turn(bottom.angle * degrees, sine < 0, setting.key);
  drop_distortion((bottom.length / height).to_double() * 3 / 4, std::acos(std::abs(sine)) * degrees, entry);
}

// Unknown keys are passed over, so a mistyped place would become the whole set.
void check_no_place_is_meant(const Translation& entry) {
  for (const Setting& setting : entry.foreign()) {
    if (!holds_any(lowercase(setting.key), {"cent", "corner"})) continue;
    throw InputError(fmt::format("{}: {} gives no place; write center-mag=X/Y/MAG or corners=X0/X1/Y0/Y1",
                                 setting.origin, excerpt(setting.key)));
  }
}

void read_location(Translation& entry) {
  check_type(entry);
  const Setting* centre = entry.find("center-mag");
  const Setting* corners = entry.find("corners");
  if (centre != nullptr && (corners == nullptr || corners < centre)) {
    read_centre(*centre, entry);
  } else if (corners != nullptr) {
    read_corners(*corners, entry);
  } else {
    check_no_place_is_meant(entry);
    read_corners({"corners", "-2.5/1.5/-1.5/1.5", ""}, entry);
  }
  entry.copy("iteration.limit", "maxiter", "150");
}

void drop_colorings(Translation& entry) {
  const auto drop = [&](const char* key) {
    entry.drop(fmt::format("{}={}", key, printable(entry.need(key).value.substr(0, 20))));
  };
  for (const char* key : {"logmap", "potential", "decomp", "distest", "ranges"}) {
    if (is_on(entry, key)) drop(key);
  }
  for (const auto& [key, usual] : {std::pair{"outside", "iter"}, {"bailoutest", "mod"}, {"biomorph", "-1"}}) {
    if (entry.find(key) != nullptr && word_of(entry.need(key)) != usual) drop(key);
  }
}

}  // namespace

SceneFile read_fractint(const SourceText& source) {
  Translation entry(read_fractint_entry(source), source.name);
  if (!source.colors_only) read_location(entry);
  // The bands follow the escape radius. Without them, hadal's own colours look best with its own.
  if (read_fractint_colors(source, entry)) {
    entry.set_number("iteration.escape_radius", std::sqrt(std::max(4.0, entry.number("bailout", 4, {"0", "1e200"}))),
                     "bailout");
  }
  drop_colorings(entry);
  return entry.finish();
}

}  // namespace hadal::detail
