#pragma once

#include "engine/formula/interior.hpp"
#include "engine/formula/tapered_orbit.hpp"
#include "engine/reference/passes.hpp"
#include "engine/reference/reference_orbit.hpp"

namespace hadal::detail {

// A stretch of a reference orbit: consecutive points, rounded to 53 bits, or else passes that were skipped.
struct OrbitChunk {
  std::int64_t first = 0;
  std::vector<ComplexExp> points;
  std::vector<Graze> grazes;  // Of these points, and of the orbit's end if that comes next.
  std::vector<BlaLeaf> skipped_passes{};
  std::vector<Crease> creases{};  // Of the steps from these points.

  [[nodiscard]] OrbitPoint start() const {
    return points.empty() ? skipped_passes.front().start : OrbitPoint{first, points.front()};
  }
};

// How the derivative of an orbit has grown so far. Growth is in bits.
struct GrowthRecord {
  std::int64_t greatest = 0;
  std::int64_t index = 0;  // Of the greatest.
  // On the edge of a component it grows only as a power of the index, and the orbit may never end. That is taken to be
  // so once 2^33 single iterations, several minutes' worth, have gained less than 16 bits.
  std::int64_t mark = 0;
  std::int64_t iterations_since_mark = 0;
  std::int64_t most_since_mark = 0;

  void add_iterations(std::int64_t count) {
    iterations_since_mark += count;
    most_since_mark = std::max(most_since_mark, iterations_since_mark);
    if (greatest < mark + 16) return;
    mark = greatest;
    iterations_since_mark = 0;
  }
  [[nodiscard]] bool seems_endless() const { return most_since_mark >= std::int64_t{1} << 33; }
};

// Iterates the centre of a view in high precision, a chunk at a time, and decides where the orbit ends.
class ReferenceIterator {
 public:
  // Going on from a state between two chunks gives the same bytes as not having stopped.
  struct State {
    OrbitState orbit;
    GrowthRecord growth;
    Passes passes;
  };

  ReferenceIterator(const Viewport& viewport, const IterationSettings& iteration, std::int64_t limit, const Job& job,
                    const State& start);

  // The next points, from the current one on. The point after them becomes the current one.
  OrbitChunk next_chunk(std::size_t most);
  // Before the next chunk, passes may have to be studied in the orbit, which must then have all the chunks so far.
  [[nodiscard]] bool is_study_due() const { return passes_.is_study_due(); }
  void study_passes(const ReferenceOrbit& orbit);

  [[nodiscard]] bool has_ended() const { return ending_ != Ending::unfinished; }
  [[nodiscard]] ReferenceEnd end() const;
  [[nodiscard]] State state() const { return {orbit_.state(), growth_, passes_}; }
  // An estimate of the share of the work that is done.
  [[nodiscard]] double progress() const;

 private:
  void iterate(OrbitChunk& chunk, std::size_t most);
  void end_at_trap(OrbitChunk& chunk);
  void skip_passes(OrbitChunk& chunk);
  [[nodiscard]] const PassSeries* next_skip() const;
  // Takes in the current point. Gives whether a run of single iterations must end there.
  bool arrive();
  void note_graze(OrbitChunk& chunk) const;
  [[nodiscard]] bool has_stopped_growing() const;
  [[nodiscard]] bool may_be_interior() const;
  [[nodiscard]] bool is_beside_nucleus() const;

  TaperedOrbit orbit_;
  IterationSettings iteration_;
  const Job& job_;
  std::int64_t bits_;
  std::int64_t limit_;
  std::int64_t grazing_exponent_;  // A point of a lesser one is far from the edge of the escape region.
  FloatExp span_;
  InteriorViewProof interior_proof_;
  GrowthRecord growth_;
  Passes passes_;
  std::int64_t greatest_dip_ = passes_.greatest_dip();
  Ending ending_ = Ending::unfinished;
};

// By Newton's step, a nucleus lies |z / derivative| from the centre. Whether that is within a few heights of the view.
inline bool is_near_nucleus(const ComplexExp& z, const ComplexExp& derivative, const FloatExp& span) {
  return z.exponent() - derivative.exponent() <= span.exponent() + 1;
}

inline ReferenceEnd end_at_nucleus(const OrbitPoint& point, const ComplexExp& derivative) {
  return {point, Ending::nucleus, point.z.is_zero() ? FloatExp() : abs(point.z) * reciprocal(abs(derivative))};
}

}  // namespace hadal::detail
