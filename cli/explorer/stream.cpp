#include "cli/explorer/stream.hpp"

#include <future>
#include <nlohmann/json.hpp>

namespace hadal::detail {
namespace {

constexpr std::chrono::milliseconds look_interval{2};
constexpr int looks_per_report = 50;

std::string length_of(std::string_view part) {
  std::string bytes;
  for (const int shift : {24, 16, 8, 0}) bytes += static_cast<char>(part.size() >> shift);
  return bytes;
}

}  // namespace

std::string json_text(const nlohmann::json& value) {
  return value.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

void Stream::run(const Work& work, const std::stop_token& shutdown) {
  try {
    std::stop_source cancel;
    std::future<void> done = std::async(std::launch::async, [&] { work(*this, cancel.get_token()); });
    for (std::int64_t looks = 1; done.wait_for(look_interval) != std::future_status::ready; ++looks) {
      if (shutdown.stop_requested() || !is_open()) cancel.request_stop();
      if (looks % looks_per_report == 0) send_progress();
    }
    done.get();
    send({{"end", true}});
  } catch (const std::bad_alloc&) {
    send({{"error", "out of memory; try a smaller size"}});
  } catch (const std::exception& error) {
    send({{"error", shutdown.stop_requested() ? "hadal explore has ended" : error.what()}});
  }
}

void Stream::send(const nlohmann::json& message, std::string_view bytes) {
  const std::string text = json_text(message);
  const std::lock_guard lock(writing_);
  if (connection_.write(length_of(text) + length_of(bytes) + text) && !bytes.empty()) connection_.write(bytes);
}

void Stream::report(std::string_view label, double share) {
  const std::lock_guard lock(reporting_);
  label_ = label;
  share_ = share;
}

bool Stream::is_open() {
  const std::lock_guard lock(writing_);
  return connection_.is_open();
}

void Stream::send_progress() {
  std::unique_lock lock(reporting_);
  if (label_.empty()) return;
  const nlohmann::json progress{{"label", label_}, {"share", share_}};
  lock.unlock();
  send({{"progress", progress}});
}

}  // namespace hadal::detail
