#include "cli/explorer/routes.hpp"

#include <fmt/core.h>
#include <malloc.h>

#include <nlohmann/json.hpp>

#include "cli/common/user_cache.hpp"
#include "cli/explorer/embedded.hpp"
#include "engine/color/palette.hpp"
#include "engine/explore/gesture.hpp"
#include "engine/find/find.hpp"
#include "engine/formats/scene_file.hpp"
#include "engine/image/png.hpp"
#include "engine/memory.hpp"
#include "engine/picture/packer.hpp"
#include "engine/scene/palettes.hpp"
#include "engine/scene/scene_text.hpp"
#include "engine/scene/toml.hpp"
#include "engine/scene/values.hpp"
#include "engine/viewport/viewport.hpp"

namespace hadal::detail {
namespace {

using Json = nlohmann::json;

// More than the six connections that a browser opens to one host. Each job has a thread of its own, so all advance.
constexpr int most_jobs = 8;
constexpr std::int64_t most_saved_pixels = std::int64_t{1} << 26;
constexpr int deepest_json = 4;
constexpr int swatch_colors = 16;

HttpResponse json_response(const Json& value) { return whole_response("application/json", json_text(value)); }

Json parse(const std::string& body) {
  return Json::parse(body, [](int depth, auto /*event*/, auto& /*value*/) {
    if (depth > deepest_json) throw InputError("the request is nested too deeply");
    return true;
  });
}

Settings settings_from(const Json& pairs, const char* origin) {
  Settings settings;
  for (const Json& pair : pairs) settings.push_back({pair.at(0), pair.at(1), origin});
  return settings;
}

Json pairs_of(const Settings& settings) {
  Json pairs = Json::array();
  for (const Setting& setting : settings) pairs.push_back(Json::array({setting.key, setting.value}));
  return pairs;
}

// The place is always given: its default depends on the image's size.
Settings without_defaults(Settings settings) {
  const Settings defaults = settings_of({});
  std::erase_if(settings, [&](const Setting& setting) {
    if (setting.key == "view.re" || setting.key == "view.im" || setting.key == "view.zoom") return false;
    return std::any_of(defaults.begin(), defaults.end(),
                       [&](const Setting& usual) { return usual.key == setting.key && usual.value == setting.value; });
  });
  return settings;
}

Json describe(const Scene& scene) {
  const Settings settings = settings_of(scene);
  Json values{{"color.palette", palette_names().front()}};
  for (const Setting& setting : settings) values[setting.key] = setting.value;
  return {{"settings", pairs_of(without_defaults(settings))}, {"values", values}, {"depth", depth_text(scene.view)}};
}

Scene scene_of(const Json& request) {
  Scene scene = make_scene(settings_from(request.at("settings"), "the address"),
                           settings_from(request.value("changes", Json::array()), "the panel"));
  if (request.contains("gesture")) {
    const Json& gesture = request["gesture"];
    scene.view = moved_view(scene.view, {gesture.at("x"), gesture.at("y"), gesture.at("scale"), gesture.at("turn")});
  }
  return scene;
}

Json palettes() {
  Json all = Json::array();
  for (const std::string_view name : palette_names()) {
    ColorSettings settings;
    settings.palette = name;
    Json colors = Json::array();
    for (const SrgbBytes color : palette_swatches(settings, swatch_colors)) colors.push_back(hex_color(color));
    all.push_back({{"name", name}, {"colors", colors}});
  }
  return all;
}

// From the shallowest to the deepest.
Json gallery() {
  std::multimap<Decimal, Json> by_zoom;
  for (const auto& [name, text] : gallery_files()) {
    const Scene scene = make_scene(read_scene_bytes(text, name).settings);
    by_zoom.emplace(scene.view.zoom, Json{{"name", name.substr(0, name.rfind('.'))}, {"scene", describe(scene)}});
  }
  Json places = Json::array();
  for (const auto& [zoom, place] : by_zoom) places.push_back(place);
  return places;
}

// The name only tells the format and appears in messages.
Json open(const std::string& bytes, const std::string& name) {
  const SceneFile file = read_scene_bytes(bytes, name);
  const Scene scene = make_scene(file.settings);
  const auto is_color = [](const Setting& setting) { return table_of(setting.key) == "color"; };
  const auto colors = std::count_if(file.settings.begin(), file.settings.end(), is_color);
  const auto is_version = [](const Setting& setting) { return setting.key == "format"; };
  const auto versions = std::count_if(file.settings.begin(), file.settings.end(), is_version);
  const bool is_palette = colors > 0 && colors + versions == std::ssize(file.settings);
  const SceneFile meant = is_palette ? read_palette_bytes(bytes, name) : SceneFile{settings_of(scene), file.warnings};
  return {{"settings", pairs_of(meant.settings)}, {"isPalette", is_palette}, {"warnings", meant.warnings}};
}

void check_size(const ImageSettings& image, std::int64_t most, const char* cure) {
  if (std::int64_t{image.width} * image.height <= most) return;
  throw InputError(fmt::format("{}x{} is more than the explorer's limit of {} million pixels; {}", image.width,
                               image.height, most / 1'000'000, cure));
}

std::string_view label_of(Phase phase) {
  if (phase == Phase::reference) return "reference orbit";
  return phase == Phase::limit ? "iteration limit" : "pixels";
}

void send_sketch(Stream& stream, const Sketch& sketch) {
  const Image& image = sketch.image;
  stream.send({{"width", image.width},
               {"height", image.height},
               {"samples", sketch.samples},
               {"arithmetic", name_of(sketch.arithmetic)},
               {"bits", sketch.bits},
               {"limit", sketch.limit},
               {"settled", sketch.limit_settled},
               {"seconds", sketch.seconds}},
              {reinterpret_cast<const char*>(image.rgb.data()), image.rgb.size()});
}

void send_minibrot(const Scene& scene, double stop_at, Stream& stream, Job job) {
  job.progress = [&](Phase /*phase*/, double share) { stream.report("searching", share); };
  const auto found = find_in_view(scene, {.quarry = Quarry::island, .stop_at = stop_at}, job);
  stream.send({{"scene", describe(found.scene)}, {"period", found.period}});
}

void send_png(const Scene& scene, Stream& stream, const Job& job) {
  const Plan plan = make_plan(scene.iteration, choose_viewport(scene), job);
  stream.send(Json::object(), encode_png(draw_picture(scene, plan, job).image, {{scene_keyword, scene_text(scene)}}));
}

// glibc would keep what a job has freed, in an arena for each thread.
void return_free_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

// Counts a job for as long as it lives.
class Turn {
 public:
  explicit Turn(std::atomic<int>& jobs) : jobs_(jobs) {
    if (++jobs_ <= most_jobs) return;
    --jobs_;
    throw JobError(fmt::format("hadal is busy with {} renders, its limit; close a tab or try again", most_jobs));
  }
  Turn(const Turn&) = delete;
  Turn& operator=(const Turn&) = delete;
  ~Turn() { --jobs_; }

 private:
  std::atomic<int>& jobs_;
};

// The tab's last drawing, whose connection has closed, may take a moment to stop.
std::unique_lock<std::timed_mutex> wait_for(Tab& tab, const Job& job) {
  std::unique_lock lock(tab.drawing, std::defer_lock);
  while (!lock.try_lock_for(std::chrono::milliseconds(10))) job.throw_if_stopped();
  return lock;
}

}  // namespace

Routes::Routes(Scene start, bool home, std::stop_token shutdown)
    : start_(std::move(start)), home_(home), shutdown_(std::move(shutdown)) {
  job_.memory = default_memory() / 2;  // Jobs at once are seldom large at once.
  job_.cache = user_cache();
#ifdef __GLIBC__
  // Left to itself, glibc learns to keep even freed pictures.
  mallopt(M_MMAP_THRESHOLD, 1 << 20);
#endif
}

std::optional<HttpResponse> Routes::answer(const HttpRequest& request, const std::string& body) try {
  const std::string& route = request.path;
  if (route == "/start") return json_response({{"scene", describe(start_)}, {"home", home_}, {"palettes", palettes()}});
  if (route == "/gallery") return json_response(gallery());
  if (route == "/scene") return json_response(describe(scene_of(parse(body))));
  if (route == "/text") return whole_response("application/toml", scene_text(scene_of(parse(body))));
  if (route == "/draw") return draw(parse(body));
  if (route == "/open") {
    const auto name = request.query.find("name");
    return json_response(open(body, name != request.query.end() ? name->second : "the file"));
  }
  if (route == "/find") {
    const Json asked = parse(body);
    const double stop_at = read_double({"stop", asked.at("stop").dump(), "the panel"}, {"0", "1"});
    return stream(std::bind_front(send_minibrot, scene_of(asked), stop_at));
  }
  if (route == "/picture") {
    const Scene scene = scene_of(parse(body));
    check_size(scene.image, most_saved_pixels, "save the scene and give it to hadal render");
    return stream(std::bind_front(send_png, scene));
  }
  if (route == "/forget") {
    tabs_.forget(parse(body).at("tab"));
    return json_response(Json::object());
  }
  return {};
} catch (const Json::exception&) {
  throw InputError("the request is not one of this hadal's page; reload the page");
}

HttpResponse Routes::draw(const Json& request) {
  Scene scene = scene_of(request);
  const auto count = [&](const char* name, const char* most) {
    return static_cast<int>(read_integer({name, request.at(name).dump(), "the window"}, {"1", most}));
  };
  scene.image = {
      .width = count("width", "32768"), .height = count("height", "32768"), .samples = count("samples", "16")};
  check_size(scene.image, Easel::most_samples, "make the window smaller");
  const std::shared_ptr<Tab> tab = request.contains("tab") ? tabs_.get(request["tab"]) : std::make_shared<Tab>();
  const auto work = [scene, tab](Stream& stream, const Job& job) {
    tab->easel.draw(scene, job, [&](const Sketch& sketch) { send_sketch(stream, sketch); });
  };
  return stream(work, tab);
}

HttpResponse Routes::stream(Work work, std::shared_ptr<Tab> tab) {
  const auto run = [this, work = std::move(work), tab = std::move(tab)](Stream& stream, const std::stop_token& stop) {
    Job job = job_;
    job.stop = stop;
    job.progress = [&](Phase phase, double share) { stream.report(label_of(phase), share); };
    const auto lock = tab ? wait_for(*tab, job) : std::unique_lock<std::timed_mutex>();
    const Turn turn(jobs_);
    work(stream, job);
  };
  return {200, "application/octet-stream", [this, run](const HttpConnection& connection) {
            Stream(connection).run(run, shutdown_);
            return_free_memory();
          }};
}

}  // namespace hadal::detail
