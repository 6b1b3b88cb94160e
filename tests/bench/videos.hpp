#pragma once

#include "tests/bench/options.hpp"

namespace hadal::detail::bench {

// Times `zoom -o OUT.mp4`, and measures the PSNR of its frames against exact ones.
void time_videos(const Options& options, const Scratch& scratch);

}  // namespace hadal::detail::bench
