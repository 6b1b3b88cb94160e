#pragma once

#include <atomic>

#include "cli/explorer/stream.hpp"
#include "cli/explorer/tabs.hpp"

namespace hadal::detail {

// What the page can ask of the engine. Each request carries its whole scene, so none depends on an earlier one.
// They are public, and docs/explorer-routes.md lists them.
class Routes {
 public:
  // `home` says that the user named no view, so the page may fit the whole set to its window.
  Routes(Scene start, bool home, std::stop_token shutdown);

  // Nothing if there is no such route. Throws InputError. Any threads may call it at once.
  std::optional<HttpResponse> answer(const HttpRequest& request, const std::string& body);

 private:
  using Work = std::function<void(Stream&, const Job&)>;

  HttpResponse draw(const nlohmann::json& request);
  HttpResponse stream(Work work, std::shared_ptr<Tab> tab = {});

  Scene start_;
  bool home_;
  std::stop_token shutdown_;
  Job job_;
  Tabs tabs_;
  std::atomic<int> jobs_ = 0;
};

}  // namespace hadal::detail
