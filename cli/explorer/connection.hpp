#pragma once

#include <httplib.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <functional>
#include <string>
#include <utility>

namespace hadal::detail {

// A client's socket, with limits on a whole request's time and size. httplib's own are only on each read and each line.
// Which functions override depends on httplib's version, and Clang wants all of them marked or none.
// NOLINTBEGIN(modernize-use-override)
class Connection final : public httplib::Stream {
 public:
  using Clock = std::chrono::steady_clock;
  enum class Head { whole, absent, unfinished, too_large };

  // For the whole head, and for a pause in the body.
  static constexpr std::chrono::seconds request_time{5};
  // A browser's is under 1 KB, but for the cookies of other programs on localhost.
  static constexpr std::size_t most_head_bytes = 64 << 10;

  // It closes the socket. Any wait for the client ends once `is_needed` says that the thread is needed elsewhere.
  Connection(int socket, std::size_t most_body_bytes, std::function<bool(Clock::duration waited)> is_needed,
             Clock::time_point accepted)
      : socket_(socket),
        bytes_left_(most_head_bytes + most_body_bytes),
        is_needed_(std::move(is_needed)),
        accepted_(accepted) {}
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;
  ~Connection() {
    shutdown(socket_, SHUT_RDWR);
    close(socket_);
  }

  // What it receives is left for `read`.
  Head receive_head() {
    while (std::string_view(received_).substr(0, most_head_bytes).find("\n\r\n") == std::string_view::npos) {
      if (received_.size() >= most_head_bytes) return Head::too_large;
      if (receive() <= 0) return received_.empty() ? Head::absent : Head::unfinished;
    }
    deadline_ = Clock::now() + request_time;
    return Head::whole;
  }

  ssize_t read(char* bytes, std::size_t size) {
    if (taken_ == received_.size()) {
      received_.clear();
      taken_ = 0;
      const ssize_t got = receive();
      if (got <= 0) return got;
      deadline_ = std::min(deadline_ + got * time_per_body_byte, Clock::now() + request_time);
    }
    const std::size_t count = received_.copy(bytes, size, taken_);
    taken_ += count;
    return static_cast<ssize_t>(count);
  }

  ssize_t write(const char* bytes, std::size_t size) {
    std::size_t sent = 0;
    while (sent < size) {
      if (!is_writable()) return -1;
      const ssize_t count = send(socket_, bytes + sent, size - sent, MSG_DONTWAIT | MSG_NOSIGNAL);
      if (count < 0 && errno != EAGAIN && errno != EINTR) return -1;
      if (count > 0) sent += static_cast<std::size_t>(count);
    }
    return static_cast<ssize_t>(size);
  }

  [[nodiscard]] bool is_readable() const { return taken_ < received_.size() || wait_for(POLLIN, accepted_, deadline_); }

  // False once the client has gone, which is how a render is cancelled.
  [[nodiscard]] bool is_writable() const {
    const Clock::time_point now = Clock::now();
    if (!wait_for(POLLOUT, now, now + write_time)) return false;
    char next = 0;
    const ssize_t got = recv(socket_, &next, 1, MSG_PEEK | MSG_DONTWAIT);
    return got > 0 || (got < 0 && (errno == EAGAIN || errno == EINTR));
  }

  // Later versions of httplib call these.
  [[nodiscard]] bool wait_readable() const { return is_readable(); }
  [[nodiscard]] bool wait_writable() const { return is_writable(); }
  [[nodiscard]] time_t duration() const { return (Clock::now() - accepted_) / std::chrono::milliseconds(1); }

  // No route asks for these.
  void get_remote_ip_and_port(std::string& /*ip*/, int& /*port*/) const {}
  void get_local_ip_and_port(std::string& /*ip*/, int& /*port*/) const {}
  [[nodiscard]] socket_t socket() const { return socket_; }

 private:
  // A page that is busy or hidden may be slow to take its picture.
  static constexpr std::chrono::seconds write_time{60};
  // 20 KB a second, which a slow link through SSH still makes.
  static constexpr std::chrono::microseconds time_per_body_byte{50};
  static constexpr int look_milliseconds = 50;

  [[nodiscard]] bool wait_for(short event, Clock::time_point since, Clock::time_point deadline) const {
    pollfd wanted{socket_, event, 0};
    for (int wait = 0; poll(&wanted, 1, wait) <= 0; wait = look_milliseconds) {
      const Clock::time_point now = Clock::now();
      if (now > deadline || is_needed_(now - since)) return false;
    }
    return true;
  }

  // As recv does.
  ssize_t receive() {
    if (bytes_left_ == 0 || !wait_for(POLLIN, accepted_, deadline_)) return -1;
    std::array<char, 1 << 14> block{};
    const ssize_t got = recv(socket_, block.data(), std::min(block.size(), bytes_left_), MSG_DONTWAIT);
    if (got <= 0) return got;
    received_.append(block.data(), static_cast<std::size_t>(got));
    bytes_left_ -= static_cast<std::size_t>(got);
    return got;
  }

  int socket_;
  std::size_t bytes_left_;
  std::function<bool(Clock::duration)> is_needed_;
  Clock::time_point accepted_;
  Clock::time_point deadline_ = accepted_ + request_time;
  std::string received_;
  std::size_t taken_ = 0;
};
// NOLINTEND(modernize-use-override)

}  // namespace hadal::detail
