#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "engine/still/packer.hpp"

namespace hadal::detail {

struct Piece {
  std::string bytes;
  Effort effort;
};

// A still image, ready to be made piece by piece. It touches no file, and an Assembler takes its pieces in any order.
class Still {
 public:
  // Iterates the probes for the colours. The plan must outlive it. Throws Cancelled.
  Still(const Scene& scene, const RenderPlan& plan, Products products, const Job& job);

  // The bytes depend on nothing but the band and the constructor's arguments. Any threads may call it at once.
  [[nodiscard]] Piece make_piece(int band, const Job& job) const;

  [[nodiscard]] const Field& probes() const { return probes_; }
  [[nodiscard]] const Packer& packer() const { return packer_; }

 private:
  [[nodiscard]] PaintedBand counts_alone(Rows rows, const Job& job) const;

  const RenderPlan& plan_;
  Field probes_;
  Packer packer_;
  std::optional<Painter> painter_;  // None if only the counts are wanted.
};

// The memory that making one piece takes, at most.
std::int64_t piece_memory(const Scene& scene, Products products);

// The whole PNG in memory. Throws Cancelled, or JobError if it does not fit.
Piece draw_png(const Scene& scene, const RenderPlan& plan, const Job& job);

}  // namespace hadal::detail
