#pragma once

#include "engine/verify/probe.hpp"

namespace hadal::detail {

enum class Judgement { right, wrong, chaotic };

struct Finding {
  Judgement judgement = Judgement::chaotic;
  // How many pixels from the centre the point lies that has this value. Infinite if none nearby has it.
  double displacement = 0;
};

// Judges a smooth count against the truth, in plain doubles. The settings have a limit.
Finding judge_value(double smooth, const Probe& probe, const IterationSettings& iteration);

}  // namespace hadal::detail
