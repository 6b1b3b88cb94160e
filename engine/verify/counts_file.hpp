#pragma once

#include <string>

#include "engine/job/buffer.hpp"
#include "engine/job/job.hpp"

namespace hadal::detail {

struct Counts {
  int width = 0;
  int height = 0;
  Buffer<double> smooth;  // By rows from the top.
};

// Reads a two-dimensional NumPy array of float64 or float32, in either byte order and either layout; "-" is standard
// input. Throws InputError, Cancelled, or JobError if it does not fit in the job's memory.
Counts read_counts_file(const std::string& path, const Job& job);

}  // namespace hadal::detail
