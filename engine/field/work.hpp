#pragma once

namespace hadal::detail {

// What the iteration did, summed over points. The sums can pass 2^63, so they are doubles.
struct Work {
  double iterations = 0;  // Steps computed; a BLA step is one.
  double skipped = 0;     // Iterations that BLA steps and transformations covered beyond that.
  double rebases = 0;
  double interior = 0;   // Points proved never to escape.
  double undecided = 0;  // Points that reached the limit.
  double redone = 0;     // Points begun again because a shortcut's error grew too large.

  Work& operator+=(const Work& other) {
    iterations += other.iterations;
    skipped += other.skipped;
    rebases += other.rebases;
    interior += other.interior;
    undecided += other.undecided;
    redone += other.redone;
    return *this;
  }
};

}  // namespace hadal::detail
