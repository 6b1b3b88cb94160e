#pragma once

#include <memory>
#include <string>

#include "engine/image_files/resume_file.hpp"
#include "engine/still/still.hpp"

namespace hadal::detail {

// The resume file of this output. What it holds afterwards is of this very render. With `resume`, pieces are kept
// from the start. Throws InputError rather than lose more than a minute's work, or any that was asked for.
std::unique_ptr<ResumeFile> open_resume_file(const std::string& output, const Scene& scene, Products products,
                                             Arithmetic arithmetic, bool resume, const Job& job);

}  // namespace hadal::detail
