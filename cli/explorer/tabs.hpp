#pragma once

#include <list>
#include <memory>
#include <mutex>
#include <string>

#include "engine/explore/progressive_renderer.hpp"

namespace hadal::detail {

struct Tab {
  std::string name;
  std::timed_mutex drawing;  // Held by whoever uses the renderer.
  ProgressiveRenderer renderer;
};

// What is kept for the tabs that drew last. It only saves time: a tab that was forgotten starts afresh.
class Tabs {
 public:
  std::shared_ptr<Tab> get(const std::string& name) {
    const std::lock_guard lock(mutex_);
    std::shared_ptr<Tab> tab = take(name);
    if (!tab) {
      tab = std::make_shared<Tab>();
      tab->name = name;
    }
    recent_.push_front(tab);
    if (recent_.size() > most) recent_.pop_back();
    return tab;
  }

  void forget(const std::string& name) {
    const std::lock_guard lock(mutex_);
    take(name);
  }

 private:
  static constexpr std::size_t most = 4;

  std::shared_ptr<Tab> take(const std::string& name) {
    const auto found = std::find_if(recent_.begin(), recent_.end(), [&](const auto& tab) { return tab->name == name; });
    if (found == recent_.end()) return {};
    std::shared_ptr<Tab> tab = std::move(*found);
    recent_.erase(found);
    return tab;
  }

  std::mutex mutex_;
  std::list<std::shared_ptr<Tab>> recent_;
};

}  // namespace hadal::detail
