#include "cli/explorer/routes.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "cli/common/heap.hpp"
#include "cli/common/user_cache.hpp"
#include "cli/explorer/scene_json.hpp"
#include "engine/find/find.hpp"
#include "engine/find/undo_stretch.hpp"
#include "engine/job/memory.hpp"
#include "engine/scene/scene_text.hpp"
#include "engine/scene/values.hpp"
#include "engine/still/packing.hpp"

namespace hadal::detail {
namespace {

// More than the six connections that a browser opens to one host. Each job has a thread of its own, so all advance.
constexpr int most_jobs = 8;
constexpr std::int64_t most_saved_pixels = std::int64_t{1} << 26;
constexpr int deepest_json = 4;

HttpResponse json_response(const Json& value) { return whole_response("application/json", json_text(value)); }

Json parse(const std::string& body) {
  return Json::parse(body, [](int depth, auto /*event*/, auto& /*value*/) {
    if (depth > deepest_json) throw InputError("the request is nested too deeply");
    return true;
  });
}

void check_size(const ImageSettings& image, std::int64_t most, const char* cure) {
  if (image.pixels() <= most) return;
  throw InputError(fmt::format("{}x{} is more than the explorer's limit of {} million pixels; {}", image.width,
                               image.height, most / 1'000'000, cure));
}

std::string_view label_of(Phase phase) {
  if (phase == Phase::reference) return "reference orbit";
  return phase == Phase::limit ? "iteration limit" : "pixels";
}

void send_preview(Stream& stream, const Preview& preview) {
  const Image& image = preview.image;
  stream.send({{"width", image.width},
               {"height", image.height},
               {"samples", preview.samples},
               {"arithmetic", name_of(preview.arithmetic)},
               {"bits", preview.bits},
               {"limit", preview.limit},
               {"settled", preview.limit_settled},
               {"holdsStretch", preview.holds_stretch},
               {"seconds", preview.seconds}},
              {reinterpret_cast<const char*>(image.rgb.data()), image.rgb.size()});
}

void send_minibrot(const Scene& scene, double stop_at, Stream& stream, Job job) {
  job.progress = [&](Phase /*phase*/, double share) { stream.report("searching", share); };
  const auto found = find_in_view(scene, {.target = FindTarget::island, .stop_at = stop_at}, job);
  stream.send({{"scene", describe(found.scene)}, {"period", found.period}});
}

void send_stretch_undone(Scene scene, Stream& stream, const Job& job) {
  scene.view = with_stretch_undone(scene, job);
  stream.send({{"scene", describe(scene)}});
}

void send_png(const Scene& scene, Stream& stream, const Job& job) {
  stream.send(Json::object(), render_png(scene, job));
}

// Counts a job for as long as it lives.
class CountedJob {
 public:
  explicit CountedJob(std::atomic<int>& jobs) : jobs_(jobs) {
    if (++jobs_ <= most_jobs) return;
    --jobs_;
    throw JobError(fmt::format("hadal is busy with {} renders, its limit; close a tab or try again", most_jobs));
  }
  CountedJob(const CountedJob&) = delete;
  CountedJob& operator=(const CountedJob&) = delete;
  ~CountedJob() { --jobs_; }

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
}

std::optional<HttpResponse> Routes::answer(const HttpRequest& request, const std::string& body) try {
  const std::string& route = request.path;
  if (route == "/start") {
    return json_response(
        {{"scene", describe(start_)}, {"home", home_}, {"palettes", palettes()}, {"formulas", formula_names()}});
  }
  if (route == "/gallery") return json_response(gallery());
  if (route == "/scene") return json_response(describe(scene_of(parse(body))));
  if (route == "/text") return whole_response("application/toml", scene_text(scene_of(parse(body))));
  if (route == "/draw") return draw(parse(body));
  if (route == "/open") {
    const auto name = request.query.find("name");
    return json_response(open_file(body, name != request.query.end() ? name->second : "the file"));
  }
  if (route == "/find") {
    const Json asked = parse(body);
    const double stop_at = read_double({"stop", asked.at("stop").dump(), "the panel"}, {"0", "1"});
    return stream(std::bind_front(send_minibrot, scene_of(asked), stop_at));
  }
  if (route == "/undo-stretch") return stream(std::bind_front(send_stretch_undone, scene_of(parse(body))));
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
  check_size(scene.image, ProgressiveRenderer::most_samples, "make the window smaller");
  const std::shared_ptr<Tab> tab = request.contains("tab") ? tabs_.get(request["tab"]) : std::make_shared<Tab>();
  const auto work = [scene, tab](Stream& stream, const Job& job) {
    tab->renderer.draw(scene, job, [&](const Preview& preview) { send_preview(stream, preview); });
  };
  return stream(work, tab);
}

HttpResponse Routes::stream(Work work, std::shared_ptr<Tab> tab) {
  const auto run = [this, work = std::move(work), tab = std::move(tab)](Stream& stream, const std::stop_token& stop) {
    Job job = job_;
    job.stop = stop;
    job.progress = [&](Phase phase, double share) { stream.report(label_of(phase), share); };
    const auto lock = tab ? wait_for(*tab, job) : std::unique_lock<std::timed_mutex>();
    const CountedJob counted(jobs_);
    work(stream, job);
  };
  return {200, "application/octet-stream", [this, run](const HttpConnection& connection) {
            Stream(connection).run(run, shutdown_);
            return_free_memory();
          }};
}

}  // namespace hadal::detail
