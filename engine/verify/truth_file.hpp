#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "engine/storage/output_file.hpp"
#include "engine/verify/probe.hpp"

namespace hadal::detail {

struct Truth {
  std::int64_t limit = 0;
  std::vector<Probe> probes;  // By rows.
};

// Writes the probes, in the order of rows, and all that they depend on. The scene has a limit.
void write_truth_file(const Scene& scene, std::span<const Probe> probes, OutputFile& file);

// Throws InputError if the file is malformed or belongs to another scene. A scene without a limit suits any.
Truth read_truth_file(const std::string& path, const Scene& scene);

}  // namespace hadal::detail
