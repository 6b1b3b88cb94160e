#pragma once

#include <functional>
#include <span>

#include "engine/color/palette.hpp"
#include "engine/color/transfer.hpp"
#include "engine/job.hpp"

namespace hadal {

// Colours the samples of one view. The palette follows the count, and the counts are lit as a relief. Where they
// change faster than pixels can show, the colour sinks into ink instead of breaking up into confetti. A field with
// distances gets a line along the boundary too.
class Shader {
 public:
  // Gets a row, which it may change, and the index of its first pixel. It is called from several threads at once.
  using RowSink = std::function<void(std::size_t start, std::span<Rgb> row)>;

  // Fits the colours to this field. The view's other samples then share them.
  explicit Shader(const Field& field) : transfer_(field) {}

  void shade(const Field& field, const Job& job, const RowSink& sink) const;

 private:
  Transfer transfer_;
  Palette palette_ = default_palette();
};

}  // namespace hadal
