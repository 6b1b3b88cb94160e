#include "engine/still/probes.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine/iteration/tiles.hpp"

namespace hadal::detail {
namespace {

constexpr int probe_blocks = 5;  // Along each side of the view. A block is one batch.
constexpr int block_side = 16;

// In cells, from 0 to 1. It keeps the probes off lines along the rows and columns, and off the view's symmetries.
double stagger(int index) { return std::fmod((index + 0.5) * std::numbers::phi, 1); }

std::vector<Complex> probes_of_block(const Viewport& viewport, int block) {
  constexpr double cells = probe_blocks * block_side;
  std::vector<Complex> offsets;
  for (int i = 0; i < block_side * block_side; ++i) {
    const int column = block % probe_blocks * block_side + i % block_side;
    const int row = block / probe_blocks * block_side + i / block_side;
    offsets.push_back(viewport.offset((column + stagger(row)) / cells * viewport.width,
                                      (row + stagger(column)) / cells * viewport.height));
  }
  return offsets;
}

}  // namespace

Field probe_view(const RenderPlan& plan, const Sampling& sampling, const Job& job) {
  constexpr int block_points = block_side * block_side;
  Field probes = make_field(block_points, probe_blocks * probe_blocks, sampling);
  probes.log_degree = plan.iteration.formula.log_degree();
  const auto probe_block = [&](std::size_t block, const BatchRunner& run) {
    const Field& results = run(probes_of_block(plan.viewport, static_cast<int>(block)));
    const auto copy = [&](auto values) {
      if (!(probes.*values).empty())
        std::copy_n((results.*values).begin(), block_points, &(probes.*values)[block * block_points]);
    };
    for (const auto values : {&Field::smooth, &Field::whole}) copy(values);
    for (const auto values : {&Field::distance_x, &Field::distance_y, &Field::phase}) copy(values);
  };
  probes.work = iterate_batches(plan, sampling, static_cast<std::size_t>(probes.height), probe_block,
                                with_phase(job, Phase::colors));
  return probes;
}

}  // namespace hadal::detail
