#include "engine/job/spawner.hpp"

#include <tbb/task_group.h>

#include "engine/job/parallel.hpp"

namespace hadal::detail {

struct Spawner::Tasks {
  // It may outlive the parallel call in which it is first used.
  tbb::task_group_context context{tbb::task_group_context::isolated};
  tbb::task_group group{context};
};

Spawner::Spawner() = default;
Spawner::Spawner(Spawner&&) noexcept = default;

Spawner::~Spawner() {
  if (tasks_) tasks_->group.wait();
}

Spawn Spawner::spawn() {
  if (thread_count() == 1) return {};
  if (!tasks_) tasks_ = std::make_unique<Tasks>();
  return [&group = tasks_->group](std::function<void()> function) { group.run(std::move(function)); };
}

}  // namespace hadal::detail
