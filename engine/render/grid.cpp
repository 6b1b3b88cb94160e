#include "engine/render/grid.hpp"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <mutex>
#include <numeric>

#include "engine/iteration/iterator.hpp"
#include "engine/iteration/plain_mpfr.hpp"

namespace hadal {
namespace {

constexpr int batch_side = 64;
static_assert(batch_side * batch_side == Batch::capacity);
constexpr int mpfr_side = 4;
constexpr int strip_width = 8;

struct Tile {
  int left;
  int top;
  int right;
  int bottom;
};

// Visits narrow strips, so that the points of a few vectors in flight are near each other and finish together.
template <class Visit>
void for_each_point(const Viewport& viewport, const Grid& grid, const Tile& tile, Visit visit) {
  const auto width = static_cast<std::size_t>(grid.cells(viewport.width));
  for (int strip = tile.left; strip < tile.right; strip += strip_width) {
    const int strip_end = std::min(strip + strip_width, tile.right);
    for (int y = tile.top; y < tile.bottom; ++y) {
      for (int x = strip; x < strip_end; ++x) {
        const int column = grid.spacing == 1 ? x : (x * grid.spacing + y % grid.spacing) % viewport.width;
        const int row = grid.spacing == 1 ? y : (y * grid.spacing + x % grid.spacing) % viewport.height;
        visit(viewport.offset(column + (0.5 + grid.shift.re), row + (0.5 - grid.shift.im)),
              static_cast<std::size_t>(y) * width + static_cast<std::size_t>(x));
      }
    }
  }
}

}  // namespace

Work iterate_grid(const Viewport& viewport, const Course& course, const Grid& grid, const Results& results, Phase phase,
                  const Job& job) {
  const bool in_mpfr = viewport.arithmetic == Arithmetic::mpfr;
  const int side = in_mpfr ? mpfr_side : batch_side;
  const int width = grid.cells(viewport.width);
  const int height = grid.cells(viewport.height);
  const std::int64_t columns = (width + side - 1) / side;
  const std::int64_t tiles = columns * ((height + side - 1) / side);

  // Tiles are taken in a scattered order: threads then fault in different pages, and the time remaining is known early.
  std::int64_t stride = std::min<std::int64_t>(tiles * 5 / 13, 1 << 24) + 1;
  while (std::gcd(stride, tiles) != 1) ++stride;

  std::atomic<std::int64_t> next_tile = 0;
  std::mutex tally;
  Work work;
  std::int64_t tiles_done = 0;
  const int threads = static_cast<int>(std::min<std::int64_t>(tbb::this_task_arena::max_concurrency(), tiles));
  tbb::parallel_for(0, threads, [&](int /*thread*/) {
    Iterator iterator(course, results, job);
    for (std::int64_t turn = next_tile++; turn < tiles; turn = next_tile++) {
      const std::int64_t index = turn * stride % tiles;
      const int left = static_cast<int>(index % columns) * side;
      const int top = static_cast<int>(index / columns) * side;
      const Tile tile{left, top, std::min(left + side, width), std::min(top + side, height)};
      Work tile_work;
      if (in_mpfr) {
        for_each_point(viewport, grid, tile, [&](Complex offset, std::size_t id) {
          tile_work += iterate_in_mpfr(viewport, course, offset, id, results, job);
        });
      } else {
        for_each_point(viewport, grid, tile, [&](Complex offset, std::size_t id) { iterator.add(offset, id); });
        tile_work = iterator.run();
      }
      job.throw_if_stopped();
      const std::lock_guard lock(tally);
      work += tile_work;
      job.report(phase, static_cast<double>(++tiles_done) / static_cast<double>(tiles));
    }
  });
  return work;
}

}  // namespace hadal
