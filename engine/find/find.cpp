#include "engine/find/find.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "engine/find/ball.hpp"
#include "engine/find/framing.hpp"
#include "engine/find/search.hpp"
#include "engine/find/undo_stretch.hpp"
#include "engine/job/stopwatch.hpp"
#include "engine/scene/identity.hpp"
#include "engine/storage/cache_entry.hpp"

namespace hadal::detail {
namespace {

// Raise it with any change to NewtonState or to which root a search chooses.
constexpr int cache_version = 1;
// Newton's state is small, so it is kept from this share of the time after which an orbit would be: by
// default, after a quarter of a second.
constexpr double saving_share = 1.0 / 40;
// The longest period sought without a limit. An orbit of this length already takes many seconds.
constexpr std::int64_t automatic_limit = 100'000'000;
constexpr std::int64_t least_depth = 164;  // Bits. Seventy decimals cost next to nothing.
constexpr double search_share = 0.05;  // Of the progress. The search is one orbit or a few, and Newton's method many.
// These are choices. The first two take a second or two, and the last half a minute, unless orbits are very long.
constexpr SearchBudget short_search{48, 1'000'000};
constexpr SearchBudget search_for_any{250, 1'000'000, true};
constexpr SearchBudget long_search{1000, 20'000'000};
constexpr int smaller_views = 5;  // Each is about a hundredth as wide as the last.

std::string cache_key(const Scene& scene, FindTarget target) {
  return fmt::format("hadal find {} target {} aspect {:a}\n{}", cache_version, static_cast<int>(target),
                     1.0 * scene.image.width / scene.image.height, identity_of(Computation::find, scene));
}

void save_state(const std::string& key, const NewtonState& state, const Job& job) {
  const auto bytes = key.size() + 2 * static_cast<std::size_t>(state.c.re.bits());
  write_cache_entry(key, bytes, job, [&](RecordWriter& writer) {
    writer.value(state.equation);
    for (const BigComplex* number : {&state.c, &state.last_step, &state.last_value}) write_exactly(*number, writer);
    writer.value(state.steps);
  });
}

std::optional<NewtonState> load_state(const std::string& key, const Job& job) {
  std::optional<NewtonState> state;
  const auto read = [&](RecordReader& reader) {
    state = {reader.value<OrbitEquation>(), read_exactly(reader), read_exactly(reader), read_exactly(reader),
             reader.value<int>()};
  };
  return read_cache_entry(key, job, read) ? state : std::nullopt;
}

// A view about the same centre that is free of squeeze, and lies within this one.
Scene unsqueezed_part(Scene scene, const Job& job) {
  const View view = with_stretch_undone(scene, job);
  const LinearMap to_old_pixels = scene.view.stretching().inverse().as_map() * view.stretching().as_map();
  const double width = scene.image.width;
  const double height = scene.image.height;
  const double factor = to_old_pixels.greatest_gain().plain() * std::hypot(width, height) / std::min(width, height);
  scene.view = view;
  scene.view.zoom = view.zoom * power_of_ten(std::log10(factor), 3);
  return scene;
}

// In the largest of some smaller views about the centre that a short search settles.
std::optional<OrbitRoot> search_near_centre(Scene part, const ViewSearch& search, const Wanted& wanted) {
  Job quiet = search.job;
  quiet.progress = {};
  for (int tried = 0; tried < smaller_views; ++tried) {
    part = unsqueezed_part(part, quiet);
    const Viewport viewport = choose_viewport(part, Arithmetic::perturbation);
    try {
      return search_nucleus({search.formula, viewport, search.job, search.limit, search.progress, search.refine},
                            wanted, short_search);
    } catch (const SearchGaveUp&) {
      part.view.zoom = part.view.zoom * Decimal(50);
    } catch (const NothingToFind&) {
      break;
    }
  }
  return {};
}

std::optional<OrbitRoot> search_any(const ViewSearch& search, const Wanted& wanted) {
  try {
    return search_nucleus(search, wanted, search_for_any);
  } catch (const NothingToFind&) {
    return {};
  }
}

// Folds can keep orbits from zero without ruling it out, and a squeezed view is a thin line with few nuclei on it.
// Proving which period is the lowest may then take too long, and another nucleus has to do.
OrbitRoot choose_nucleus(const Scene& scene, const ViewSearch& search, const Wanted& wanted) {
  if (search.formula.is_mandelbrot() && scene.view.stretch == 1) return search_nucleus(search, wanted);
  try {
    return search_nucleus(search, wanted, short_search);
  } catch (const SearchGaveUp&) {
    ViewSearch bounded = search;
    bounded.limit = std::min(search.limit, short_search.steps);  // An attracted centre would never end.
    std::optional<OrbitRoot> root = search_centre_orbit(bounded, wanted);
    if (!root) root = search_any(search, wanted);
    if (!root) root = search_near_centre(scene, search, wanted);
    return root ? *root : search_nucleus(search, wanted, long_search);
  }
}

}  // namespace

FindResult find_in_view(const Scene& scene, const FindOptions& options, const Job& job) {
  if (scene.iteration.formula.is_julia() && options.target != FindTarget::misiurewicz) {
    throw InputError("a Julia set holds no minibrots; --misiurewicz finds a place to dive into");
  }
  const Stopwatch watch;
  const Viewport viewport = choose_viewport(scene, Arithmetic::perturbation);
  const std::string key = cache_key(scene, options.target);
  const std::int64_t depth = std::max(
      {least_depth, to_floatexp(scene.view.zoom).exponent(), options.zoom ? to_floatexp(*options.zoom).exponent() : 0});

  double done = 0;
  const auto report = [&](double share) { job.report(Phase::reference, done = std::max(done, share)); };
  const NewtonCallbacks callbacks{[&](double share) { report(std::lerp(search_share, 1, share)); },
                                  [&](const NewtonState& state) {
                                    if (watch.seconds() >= saving_share * job.cache.seconds)
                                      save_state(key, state, job);
                                  }};
  const auto refine = [&](const NewtonState& state) {
    std::optional<OrbitRoot> root = refine_root(scene.iteration.formula, state, depth, job, callbacks);
    if (root && Patch::whole(viewport).distance_to(place_in(viewport, root->c)) > edge_width(viewport)) root.reset();
    return root;
  };
  const ViewSearch search{scene.iteration.formula,
                          viewport,
                          job,
                          scene.iteration.limit.value_or(automatic_limit),
                          [&](double share) { report(search_share * share); },
                          refine};
  const auto wanted = [&](const OrbitRoot& root) {
    if (options.target == FindTarget::misiurewicz) {
      return is_least_misiurewicz(root, search) && has_escapes_nearby(root, search);
    }
    return options.target == FindTarget::minibrot ||
           (!root.disc && abs(root.scale) < FloatExp(1) && has_escapes_nearby(root, search));
  };

  // The saved steps may have led to a root that the search then passed over.
  const std::optional<NewtonState> saved = load_state(key, job);
  std::optional<OrbitRoot> root = saved && saved->equation.period <= search.limit ? refine(*saved) : std::nullopt;
  const bool resumed = root && wanted(*root);
  if (!resumed) {
    root =
        options.target == FindTarget::misiurewicz ? search_misiurewicz(search) : choose_nucleus(scene, search, wanted);
  }
  FindResult found = frame_root(*root, scene, options);
  found.resumed_steps = resumed ? saved->steps : 0;
  report(1);
  return found;
}

}  // namespace hadal::detail
