#pragma once

#include <functional>
#include <memory>
#include <string>

#include "engine/image_files/resume_file.hpp"
#include "engine/still/packer.hpp"

namespace hadal::detail {

// All that the bytes of a render's pieces depend on: a line about the method, and the scene.
std::string describe_render(const Scene& scene, Products products, Arithmetic arithmetic, const Job& job);

// The resume file of this output. What it holds afterwards is of the render described. With `resume`, pieces are kept
// from the start. Throws InputError rather than lose more than a minute's work, or any that was asked for.
std::unique_ptr<ResumeFile> open_resume_file(const std::string& output, const std::string& description, bool resume);

// Does the work. If that fails or is interrupted, the user learns what was kept; a file with no pieces is removed.
void with_resume_advice(ResumeFile* kept, int bands, const std::function<void()>& work);

}  // namespace hadal::detail
