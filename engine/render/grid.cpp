#include "engine/render/grid.hpp"

#include <algorithm>
#include <atomic>
#include <mutex>
#include <numeric>
#include <utility>

#include "engine/iteration/iterator.hpp"
#include "engine/iteration/plain_mpfr.hpp"
#include "engine/parallel.hpp"
#include "engine/render/strips.hpp"

namespace hadal::detail {
namespace {

static_assert(tile_side * tile_side == Batch::capacity);
constexpr int mpfr_side = 4;

int side_for(const Viewport& viewport) { return viewport.arithmetic == Arithmetic::mpfr ? mpfr_side : tile_side; }

Results results_in(Field& field) {
  const auto data = [](auto& values) { return values.empty() ? nullptr : values.data(); };
  return {data(field.smooth), data(field.distance_x), data(field.distance_y), data(field.whole), data(field.phase)};
}

// An Iterator that serves plain MPFR too.
class AnyIterator {
 public:
  // `gain` gets the share of a batch that has been done since its last call.
  AnyIterator(const Viewport& viewport, const Course& course, const Results& results, const Job& job,
              std::function<void(double)> gain)
      : viewport_(viewport),
        course_(course),
        results_(results),
        job_(job),
        progress_(course.limit, std::move(gain)),
        fast_(course, results, job, progress_) {}

  void add(Complex offset, std::size_t id) {
    ++added_;
    if (!in_mpfr_) return fast_.add(offset, id);
    mpfr_points_.emplace_back(offset, id);
  }

  Work run() {
    progress_.start(std::exchange(added_, 0));
    Work work = in_mpfr_ ? Work() : fast_.run();
    for (const auto& [offset, id] : std::exchange(mpfr_points_, {})) {
      throw_if_abandoned();
      work += iterate_in_mpfr(viewport_, course_, offset, id, results_, job_, progress_);
    }
    progress_.finish();
    return work;
  }

 private:
  const Viewport& viewport_;
  const Course& course_;
  Results results_;
  const Job& job_;
  bool in_mpfr_ = viewport_.arithmetic == Arithmetic::mpfr;
  BatchProgress progress_;
  Iterator fast_;
  std::size_t added_ = 0;
  std::vector<std::pair<Complex, std::size_t>> mpfr_points_;
};

// Deals out batches to threads, and sums their work. They are taken in a scattered order: threads then fault in
// different pages, and the time remaining is known early.
class Dealer {
 public:
  Dealer(std::size_t count, Phase phase, const Job& job) : count_(count), phase_(phase), job_(job) {
    while (std::gcd(stride_, count_) != 1) ++stride_;
  }

  // Each thread is to set itself up and call serve().
  Work run(const std::function<void()>& thread) {
    parallel_each(std::min(static_cast<std::size_t>(thread_count()), count_), [&](std::size_t /*index*/) {
      if (next_turn_ < count_) thread();
    });
    job_.report(phase_, 1);
    return work_;
  }

  void serve(const std::function<Work(std::size_t)>& run_batch) {
    for (std::size_t turn = next_turn_++; turn < count_; turn = next_turn_++) {
      const Work work = run_batch(turn * stride_ % count_);
      job_.throw_if_stopped();
      throw_if_abandoned();
      const std::lock_guard lock(tally_);
      work_ += work;
    }
  }

  std::function<void(double)> reporter() {
    return [this](double share_of_batch) {
      const std::lock_guard lock(tally_);
      done_ += share_of_batch;
      job_.report(phase_, std::min(done_ / static_cast<double>(count_), 1.0));
    };
  }

 private:
  std::size_t count_;
  std::size_t stride_ = std::min<std::size_t>(count_ * 5 / 13, 1 << 24) + 1;
  Phase phase_;
  const Job& job_;
  std::atomic<std::size_t> next_turn_ = 0;
  std::mutex tally_;
  Work work_;
  double done_ = 0;
};

struct Tile {
  int left;
  int top;
  int right;
  int bottom;
};

void add_tile(const Viewport& viewport, const Grid& grid, const Tile& tile, int first_row, AnyIterator& iterator) {
  const auto width = static_cast<std::size_t>(grid.cells(viewport.width));
  visit_in_strips(tile.left, tile.top, tile.right, tile.bottom, [&](int x, int y) {
    const int column = grid.spacing == 1 ? x : (x * grid.spacing + y % grid.spacing) % viewport.width;
    const int row = grid.spacing == 1 ? y : (y * grid.spacing + x % grid.spacing) % viewport.height;
    iterator.add(viewport.offset(column + (0.5 + grid.shift.re), row + (0.5 - grid.shift.im)),
                 static_cast<std::size_t>(y - first_row) * width + static_cast<std::size_t>(x));
  });
}

Work iterate_tiles(const Viewport& viewport, const Course& course, const Grid& grid, Rows rows, const Results& results,
                   Phase phase, const Job& job) {
  const int side = side_for(viewport);
  const int width = grid.cells(viewport.width);
  const auto columns = static_cast<std::size_t>((width + side - 1) / side);
  Dealer dealer(columns * static_cast<std::size_t>((rows.count + side - 1) / side), phase, job);
  return dealer.run([&] {
    AnyIterator iterator(viewport, course, results, job, dealer.reporter());
    dealer.serve([&](std::size_t index) {
      const int left = static_cast<int>(index % columns) * side;
      const int top = rows.top + static_cast<int>(index / columns) * side;
      const Tile tile{left, top, std::min(left + side, width), std::min(top + side, rows.bottom())};
      add_tile(viewport, grid, tile, rows.top, iterator);
      return iterator.run();
    });
  });
}

}  // namespace

Work iterate_grid(const Viewport& viewport, const Course& course, const Grid& grid, const Results& results, Phase phase,
                  const Job& job) {
  return iterate_tiles(viewport, course, grid, {0, grid.cells(viewport.height)}, results, phase, job);
}

Field iterate_rows(const Viewport& viewport, const Course& course, const Sampling& sampling, Rows rows,
                   const Job& job) {
  Field field = make_field(viewport.width, rows.count, sampling);
  field.work = iterate_tiles(viewport, course, {.shift = sampling.shift}, rows, results_in(field), Phase::pixels, job);
  return field;
}

int batch_points(const Viewport& viewport) { return side_for(viewport) * side_for(viewport); }

Work iterate_batches(const Viewport& viewport, const Course& course, const Sampling& sampling, const Batches& batches,
                     const Job& job) {
  Dealer dealer(batches.count, Phase::pixels, job);
  return dealer.run([&] {
    Field results = make_field(tile_side, tile_side, sampling);
    AnyIterator iterator(viewport, course, results_in(results), job, dealer.reporter());
    std::vector<Complex> offsets;
    dealer.serve([&](std::size_t batch) {
      offsets.clear();
      batches.place(batch, offsets);
      for (std::size_t id = 0; id < offsets.size(); ++id) iterator.add(offsets[id], id);
      const Work work = iterator.run();
      batches.take(batch, offsets, results);
      return work;
    });
  });
}

}  // namespace hadal::detail
