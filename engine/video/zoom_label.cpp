#include "engine/video/zoom_label.hpp"

#include <algorithm>
#include <cmath>
#include <string>

namespace hadal::detail {
namespace {

// The glyphs are drawn with a round pen, in units of a digit's height, with y upward. All sizes were chosen by eye.
constexpr std::string_view glyph_names = "0123456789.x-";
constexpr double digits_in_height = 28;   // Of the picture.
constexpr double least_digit_height = 7;  // Pixels.
constexpr double pen_radius = 0.065;
constexpr double rim_width = 0.075;
constexpr double least_rim_width = 1.5;  // Pixels.
constexpr double rim_darkness = 0.96;
constexpr double exponent_scale = 0.7;
constexpr double exponent_rise = 0.6;

using Stroke = std::vector<Complex>;  // The pen's way, in straight lines.

// Of an ellipse, between two angles in degrees. The pen then goes on to the further points.
Stroke arc(Complex centre, Complex radii, double from, double to, const Stroke& further = {}) {
  constexpr int pieces = 48;
  Stroke stroke;
  for (int i = 0; i <= pieces; ++i) {
    const Complex direction = turned_by(std::lerp(from, to, 1.0 * i / pieces));
    stroke.push_back(centre + Complex{radii.re * direction.re, radii.im * direction.im});
  }
  stroke.insert(stroke.end(), further.begin(), further.end());
  return stroke;
}

// A digit is 0.56 wide.
std::vector<Stroke> strokes_of(char glyph) {
  switch (glyph) {
    case '0':
      return {arc({0.28, 0.5}, {0.28, 0.5}, 0, 360)};
    case '1':
      return {{{0.08, 0.8}, {0.32, 1}, {0.32, 0}}, {{0.06, 0}, {0.54, 0}}};
    case '2':
      return {arc({0.28, 0.74}, {0.26, 0.26}, 165, -38, {{0, 0}, {0.56, 0}})};
    case '3':
      return {arc({0.27, 0.765}, {0.25, 0.235}, 155, -95), arc({0.27, 0.265}, {0.29, 0.265}, 95, -155)};
    case '4':
      return {{{0.43, 0}, {0.43, 1}, {-0.01, 0.28}, {0.58, 0.28}}};
    case '5':
      return {arc({0.26, 0.31}, {0.3, 0.31}, -148, 135, {{0.09, 1}, {0.51, 1}})};
    case '6':
      return {arc({0.28, 0.3}, {0.28, 0.3}, 0, 360), arc({0.44, 0.36}, {0.44, 0.64}, 88, 185)};
    case '7':
      return {{{0, 1}, {0.56, 1}, {0.17, 0}}};
    case '8':
      return {arc({0.28, 0.77}, {0.24, 0.23}, 0, 360), arc({0.28, 0.27}, {0.28, 0.27}, 0, 360)};
    case '9':
      return {arc({0.28, 0.7}, {0.28, 0.3}, 0, 360), arc({0.12, 0.64}, {0.44, 0.64}, -92, 5)};
    case '.':
      return {arc({0.06, 0.02}, {0.025, 0.025}, 0, 360)};
    case 'x':
      return {{{0.2, 0.2}, {0.64, 0.64}}, {{0.2, 0.64}, {0.64, 0.2}}};
    default:
      return {{{0.06, 0.45}, {0.5, 0.45}}};
  }
}

double advance_of(char glyph) { return glyph == '.' ? 0.42 : glyph == 'x' ? 1.14 : 0.86; }

double distance_to(const std::vector<Stroke>& strokes, Complex point) {
  double least = HUGE_VAL;
  for (const Stroke& stroke : strokes) {
    for (std::size_t i = 1; i < stroke.size(); ++i) {
      const Complex along = stroke[i] - stroke[i - 1];
      const Complex to_point = point - stroke[i - 1];
      const double share = std::clamp((to_point.re * along.re + to_point.im * along.im) / norm(along), 0.0, 1.0);
      least = std::min(least, norm(to_point - along * share));
    }
  }
  return std::sqrt(least);
}

// Of a pixel whose centre lies so many pixels within an edge.
std::uint8_t coverage_of(double within, double opacity) {
  return static_cast<std::uint8_t>(std::lround(Texel::whole_weight * opacity * std::clamp(within + 0.5, 0.0, 1.0)));
}

int whole_pixels(double pixels) { return static_cast<int>(std::ceil(pixels)); }

}  // namespace

// An upright picture is measured by its width, so that the label fits.
ZoomLabel::ZoomLabel(const ImageSettings& size)
    : digit_height_(std::max(std::round(std::min(size.width, size.height) / digits_in_height), least_digit_height)),
      picture_width_(size.width),
      padding_(whole_pixels(digit_height_ * (pen_radius + rim_width)) + 2),
      rows_(whole_pixels(digit_height_ * (exponent_rise + exponent_scale)) + 2 * padding_),
      left_(whole_pixels(digit_height_ * 0.8) - padding_),
      top_(size.height - left_ - rows_),
      plain_(font_of(1, 0)),
      exponent_(font_of(exponent_scale, exponent_rise)) {}

ZoomLabel::Font ZoomLabel::font_of(double scale, double raised) const {
  const double unit = digit_height_ * scale;
  const double pen = std::max(pen_radius * digit_height_ * std::sqrt(scale), 0.5);
  const double rim = pen + std::max(rim_width * digit_height_, least_rim_width);
  // The pen's way along the baseline is through the centres of pixels.
  const double baseline = rows_ - padding_ - 1 - std::round(raised * digit_height_);
  Font font;
  for (std::size_t i = 0; i < font.size(); ++i) {
    const std::vector<Stroke> strokes = strokes_of(glyph_names[i]);
    font[i].advance = static_cast<int>(std::lround(advance_of(glyph_names[i]) * unit));
    for (int y = 0; y < rows_; ++y) {
      for (int x = -padding_; x < font[i].advance + padding_; ++x) {
        const double distance = unit * distance_to(strokes, {x / unit, (baseline - y) / unit});
        font[i].coverage.push_back({coverage_of(rim - distance, rim_darkness), coverage_of(pen - distance, 1)});
      }
    }
  }
  return font;
}

void ZoomLabel::draw(std::string_view zoom, const Panel& panel, const TexelRows& colors) const {
  // From here on, places count from the panel's corner.
  const int top = top_ - static_cast<int>(panel.top);
  if (top >= static_cast<int>(panel.height) || top + rows_ <= 0) return;
  const std::size_t mantissa = zoom.find('e');
  const std::string exponent(zoom.substr(mantissa + 1));
  std::string plain = std::string(zoom.substr(0, mantissa)) + "x10";
  int right = left_ + padding_;
  for (const char glyph : plain) right += plain_[glyph_names.find(glyph)].advance;
  for (const char glyph : exponent) right += exponent_[glyph_names.find(glyph)].advance;
  if (right > picture_width_) plain = "10";
  const std::string text = plain + exponent;
  // All the rims come first, so that none covers a neighbour.
  for (const std::size_t layer : {0U, 1U}) {
    const Texel paint(Rgb{1, 1, 1} * static_cast<float>(layer));
    int left = left_ - static_cast<int>(panel.left);
    for (std::size_t i = 0; i < text.size(); ++i) {
      const Glyph& glyph = (i < plain.size() ? plain_ : exponent_)[glyph_names.find(text[i])];
      const int columns = glyph.advance + 2 * padding_;
      for (int y = std::max(top, 0); y < std::min(top + rows_, static_cast<int>(panel.height)); ++y) {
        for (int x = std::max(left, 0); x < std::min(left + columns, static_cast<int>(panel.width)); ++x) {
          const int pixel = (y - top) * columns + x - left;
          Texel& color = colors[static_cast<std::size_t>(y)][x];
          color = mix(color, paint, glyph.coverage[static_cast<std::size_t>(pixel)][layer]);
        }
      }
      left += glyph.advance;
    }
  }
}

}  // namespace hadal::detail
