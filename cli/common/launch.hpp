#pragma once

#include <string>
#include <vector>

#include "precision/instruction_set.hpp"

// How this process was started.

namespace hadal::detail {

// The ranks that Open MPI's mpirun started, or 1. Throws InputError for one of several tasks of another launcher: each
// would do the whole job, and write the same file.
int launched_ranks();

// After so many seconds without a sign from a rank, the job ends. Throws InputError.
int rank_timeout();

// Tells this program's file from that of any other build.
std::string build_name();

// What the ranks of a job must have in common, beside the build.
struct Terms {
  InstructionSet instructions = InstructionSet::baseline;
  std::vector<std::string> words;  // The arguments, without the flags that each rank may choose for itself.
};

Terms own_terms(InstructionSet instructions);

// For another process of the same program.
std::string terms_bytes(const Terms& terms);
Terms terms_from_bytes(const std::string& bytes);

// Takes each rank's terms, in the order of the ranks. The result has the least instruction set. Throws InputError if
// the words differ.
Terms common_terms(const std::vector<Terms>& terms);

}  // namespace hadal::detail
