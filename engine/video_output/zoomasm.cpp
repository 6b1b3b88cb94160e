#include "engine/video_output/zoomasm.hpp"

#include <fmt/core.h>

#include <cmath>

#include "engine/still/raw_channels.hpp"
#include "engine/video/lattice.hpp"
#include "engine/video/map_shape.hpp"

namespace hadal::detail {
namespace {

// The innermost ring ends within a pixel of the last frame's middle.
double octave_of(const ZoomPath& path, std::int64_t index) {
  return std::floor(path.script.places[0].deepest + std::log2(path.scene.image.height / 4.0)) -
         static_cast<double>(index);
}

bool is_clockwise_in_plane(const ZoomPath& path, ZoomasmColumns columns) {
  return columns == ZoomasmColumns::clockwise_in_picture && !path.script.flip;
}

// Kalles Fraktaler's unit is 2 / diagonal of a point's radius, and its direction that of the unturned picture, with y
// upward. `clockwise` is of the columns in the plane.
Complex converted_distance(Complex distance, const Viewport& viewport, const MapShape& shape, bool clockwise) {
  const Complex pixel = viewport.pixel.mantissa();
  const Complex in_plane = Complex{distance.re, viewport.flip ? -distance.im : distance.im} * pixel * (1 / abs(pixel));
  return Complex{in_plane.re, clockwise ? in_plane.im : -in_plane.im} * (std::hypot(shape.columns, shape.rows) / 2);
}

}  // namespace

std::int64_t count_zoomasm_keyframes(const ZoomPath& path) {
  if (path.script.places.size() > 1)
    throw InputError("--zoomasm: it needs one centre throughout; remove the keyframes that move it");
  if (path.script.changes_stretch())
    throw InputError("--zoomasm: it needs one stretch throughout; give it in a keyframe at time 0, and in no other");
  const ImageSettings& image = path.scene.image;
  const double first_corner =
      path.script.places[0].shallowest + std::log2(image.height / 2.0 / std::hypot(image.width, image.height));
  return std::llround(octave_of(path, 0) - std::floor(first_corner)) + 1;
}

double zoomasm_depth(const ZoomPath& path, std::int64_t index) {
  const MapShape shape = MapShape::of_pixels(path.scene.image);
  return octave_of(path, index) + std::log2(2 * std::hypot(shape.columns, shape.rows) / shape.rows);
}

std::string zoomasm_name(const ZoomPath& path, std::int64_t index) {
  const std::size_t digits = std::max<std::size_t>(5, std::to_string(count_zoomasm_keyframes(path) - 1).size());
  return fmt::format("{:0{}}_{}.exr", index, digits, short_zoom(zoomasm_depth(path, index), 9));
}

std::string zoomasm_method(const ZoomPath& path, ZoomasmColumns columns) {
  return is_clockwise_in_plane(path, columns) ? "zoomasm clockwise" : "zoomasm";
}

std::string zoomasm_keyframe(const VideoPlan& video, std::int64_t index, ExrAttributes attributes, const Job& job,
                             ZoomasmColumns columns) {
  const bool clockwise = is_clockwise_in_plane(video.path, columns);
  const MapShape shape = MapShape::of_pixels(video.path.scene.image);
  const double octave = octave_of(video.path, index);
  const CameraStretch stretch = pose_at(video.path.script, 0).stretch;
  const RingPlan ring =
      plan_ring(video.path, 0, stretch, octave, shape.columns, video.survey.limit(0, octave + 1), job);
  Lattice lattice = Lattice::ring(shape.columns, shape.rows, ring.radius, 1);
  // The first column is on the real axis before the stretch, whatever the scene's rotation.
  const Complex pixel = ring.plan.viewport.pixel.mantissa();
  lattice.corner = reciprocal(pixel) * (abs(pixel) * ring.radius);

  Field field = make_field(shape.columns, shape.rows, raw_sampling);
  Buffer<Rgb> light(field.smooth.size());
  const auto store = [&](const Panel& panel, const Field& results) {
    std::vector<Rgb> colors(panel.cells());
    std::vector<PalettePoint> points(panel.cells());
    video.shader.locate(results, points);
    video.shader.look_up(points, 0, colors);
    std::size_t from = 0;
    panel.for_each_cell([&](std::size_t x, std::size_t y) {
      const auto width = static_cast<std::size_t>(shape.columns);
      const std::size_t to = y * width + (clockwise ? (width - x) % width : x);
      const Complex distance = converted_distance({results.distance_x[from], results.distance_y[from]},
                                                  ring.plan.viewport, shape, clockwise);
      field.smooth[to] = results.smooth[from];
      field.whole[to] = results.whole[from];
      field.phase[to] = results.phase[from];
      field.distance_x[to] = static_cast<float>(distance.re);
      field.distance_y[to] = static_cast<float>(distance.im);
      light[to] = colors[from++];
    });
  };
  iterate_lattice(ring.plan, lattice, {-0.5, -0.5}, raw_sampling, store, job);

  attributes.merge(raw_attributes(ring.plan.limit));
  return encode_exr({shape.columns, shape.rows, attributes},
                    raw_channels(field, light, ring.plan.limit, ring.plan.iteration));
}

std::int64_t zoomasm_bytes(const ZoomPath& path) {
  constexpr std::int64_t per_point = 140;  // The field and its light, the channels, and two copies of them compressed.
  const MapShape shape = MapShape::of_pixels(path.scene.image);
  return per_point * shape.columns * shape.rows;
}

}  // namespace hadal::detail
