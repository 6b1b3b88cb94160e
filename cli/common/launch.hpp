#pragma once

#include "cli/common/method_options.hpp"
#include "cli/common/scene_options.hpp"

namespace hadal::detail {

// Does a command's work with the job and the threads that its flags ask for, on all the ranks that Open MPI's mpirun
// started. MPI is loaded only then. The job has the least instruction set of all ranks.
// Throws InputError under another launcher, or if the ranks differ in their build or their arguments.
void run_on_ranks(const MethodArguments& method, const std::stop_token& stop, const std::function<void(Job)>& work);

// The root reads the scene, and `prepare` may change it or refuse it there. All ranks get it as that leaves it.
Scene load_on_root(const SceneArguments& arguments, const Job& job, const std::function<void(Scene&)>& prepare);

}  // namespace hadal::detail
