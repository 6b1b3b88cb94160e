#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "engine/video/lattice.hpp"
#include "engine/video/lattice_shader.hpp"
#include "engine/video/texel.hpp"

// A lattice is sampled in blocks of 2x2 cells. The first point of every block is iterated first, and serves as a corner
// of four blocks. If the sampling is adaptive, a block whose corners show it to be smooth takes its colours from them.
// Any other block gets all its points. That choice does not depend on the palette's offset.

namespace hadal::detail {

// Which points the cells of a lattice get.
struct CellSampling {
  std::size_t most_points = 1;  // In any cell.
  // Of each cell's points in a panel, as PanelOffsets takes them.
  std::function<std::vector<Complex>(const Panel&)> shifts_in;
  bool adaptive = false;  // Whether smooth places may do with fewer.

  static CellSampling everywhere(const std::vector<Complex>& shifts, bool adaptive) {
    return {shifts.size(), [shifts](const Panel& /*panel*/) { return shifts; }, adaptive};
  }
};

// What a panel's colours are made from, whatever the palette's offset.
struct PanelSamples {
  struct Block {
    std::uint8_t x;
    std::uint8_t y;
  };

  Panel panel;
  std::vector<Complex> shifts;
  Buffer<PalettePoint> corners{};  // By rows, with one more column and row than there are blocks.
  std::vector<Block> rough{};      // The blocks that are not smooth.
  Buffer<PalettePoint> further{};  // Their other points, block by block and cell by cell.
};

// Gets the mean colours of a panel's cells. It is called from several threads at once.
using ColorSink = std::function<void(const Panel&, const TexelRows&)>;

// `offset` is in turns of the palette. If `kept` is not null, it gets what recolor_lattice needs. Gives the number of
// points that were iterated.
double render_lattice(const RenderPlan& plan, const Lattice& lattice, const CellSampling& sampling,
                      const LatticeShader& shader, double offset, std::vector<PanelSamples>* kept,
                      const ColorSink& sink, const Job& job);

// Gives the same colours as render_lattice would, without iterating.
void recolor_lattice(const std::vector<PanelSamples>& kept, const LatticeShader& shader, double offset,
                     const ColorSink& sink, const Job& job);

// The shifts of sample_pattern, moved so that their mean is the cell's centre.
std::vector<Complex> centred_pattern(int count);

}  // namespace hadal::detail
