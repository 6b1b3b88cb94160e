#pragma once

#include <memory>

#include "precision/partner.hpp"

namespace hadal::detail {

// Runs functions on idle threads of the caller's oneTBB arena, and waits for them when it is destroyed.
class Spawner {
 public:
  Spawner();
  Spawner(Spawner&&) noexcept;
  Spawner& operator=(Spawner&&) = delete;
  ~Spawner();

  // Empty if the arena has one thread. The functions must not throw.
  [[nodiscard]] Spawn spawn();

 private:
  struct Tasks;
  std::unique_ptr<Tasks> tasks_;
};

}  // namespace hadal::detail
