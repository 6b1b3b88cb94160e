#pragma once

#include <mutex>
#include <nlohmann/json_fwd.hpp>

#include "cli/explorer/http.hpp"

namespace hadal::detail {

// The answer to a request for long work: a series of messages. Each has the lengths of its two parts, in four bytes
// each with the highest first, then a JSON object, then any bytes. Among the work's own come {"progress": ...}, and the
// last is {"end": true} or {"error": ...}.
class Stream {
 public:
  using Work = std::function<void(Stream&, const std::stop_token&)>;

  explicit Stream(const HttpConnection& connection) : connection_(connection) {}

  // Does the work, and stops it if the connection closes or the server does. Nothing else stops it, so no tab can
  // cancel another's.
  void run(const Work& work, const std::stop_token& shutdown);

  // Both may be called from any thread. The label is a literal.
  void send(const nlohmann::json& message, std::string_view bytes = {});
  void report(std::string_view label, double share);

 private:
  bool is_open();
  void send_progress();

  const HttpConnection& connection_;
  std::mutex writing_;
  std::mutex reporting_;
  std::string_view label_;
  double share_ = 0;
};

// JSON text, whatever bytes its strings hold.
std::string json_text(const nlohmann::json& value);

}  // namespace hadal::detail
