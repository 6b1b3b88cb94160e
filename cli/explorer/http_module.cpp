#include <httplib.h>

#include <atomic>
#include <cerrno>
#include <mutex>
#include <thread>
#include <vector>

#include "cli/explorer/connection.hpp"
#include "cli/explorer/http.hpp"

namespace hadal::detail {
namespace {

constexpr const char* loopback = "127.0.0.1";
// Each open connection holds a thread, and a browser opens some before it needs them.
constexpr std::size_t threads = 32;

// httplib's pool hangs if it cannot start all its threads, so they are tried first. Throws std::system_error.
std::size_t tried(std::size_t count) {
  std::mutex all_started;
  std::vector<std::jthread> trial;
  const std::lock_guard starting(all_started);
  while (trial.size() < count) trial.emplace_back([&] { const std::lock_guard waiting(all_started); });
  return count;
}

// How long a client may hold up a thread for which another connection waits.
constexpr std::chrono::milliseconds crowded_time{500};

// Leaves each connection on the thread that accepted it, so that the server sees it arrive.
struct NoQueue final : httplib::TaskQueue {
  using Result = decltype(std::declval<TaskQueue&>().enqueue({}));  // void or bool, by httplib's version.

  Result enqueue(std::function<void()> task) override {
    task();
    return static_cast<Result>(true);
  }
  void shutdown() override {}
};

void refuse_head(Connection& connection, const std::string& status, const std::string& cause) {
  const std::string response =
      "HTTP/1.1 " + status + "\r\nContent-Type: text/plain\r\nConnection: close\r\n\r\n" + cause;
  connection.write(response.data(), response.size());
}

// httplib's server, reading and writing through a Connection.
class Server final : public httplib::Server {
 public:
  explicit Server(const HttpService& service) : service_(service) {
    new_task_queue = [] { return new NoQueue; };
  }
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;
  ~Server() override { pool_.shutdown(); }

 private:
  bool process_and_close_socket(socket_t socket) override {
    ++open_;
    pool_.enqueue([this, socket, accepted = Connection::Clock::now()] {
      serve(socket, accepted);
      --open_;
    });
    return true;
  }

  void serve(int socket, Connection::Clock::time_point accepted) {
    const auto is_needed = [this](Connection::Clock::duration waited) {
      return service_.stop.stop_requested() || (open_ > threads && waited > crowded_time);
    };
    Connection connection(socket, service_.most_body_bytes, is_needed, accepted);
    const Connection::Head head = connection.receive_head();
    if (head == Connection::Head::whole) {
      answer(connection);
    } else if (head == Connection::Head::unfinished) {
      refuse_head(connection, "408 Request Timeout", "the request's headers did not end in time");
    } else if (head == Connection::Head::too_large) {
      refuse_head(connection, "431 Request Header Fields Too Large",
                  "a request's headers must be at most " + std::to_string(Connection::most_head_bytes >> 10) + " KB");
    }
  }

  // One request for each connection: the unread body of a refused request must never pass for the next request.
  void answer(auto& stream) {
    bool closed = false;
    if constexpr (requires { this->process_request(stream, true, closed, nullptr); }) {
      this->process_request(stream, true, closed, nullptr);
    } else {
      this->process_request(stream, loopback, 0, loopback, 0, true, closed, nullptr);  // Later versions want addresses.
    }
  }

  const HttpService& service_;
  std::atomic<std::size_t> open_ = 0;  // Connections, with or without a thread.
  httplib::ThreadPool pool_{tried(threads)};
};

// httplib's own limit misses bodies that are chunked or compressed.
std::optional<std::string> read_at_most(const httplib::ContentReader& reader, std::size_t most) {
  std::string body;
  const bool whole = reader([&](const char* data, std::size_t size) {
    if (size > most - body.size()) return false;
    body.append(data, size);
    return true;
  });
  return whole ? std::optional(std::move(body)) : std::nullopt;
}

void respond(const HttpService& service, const httplib::Request& in, const httplib::ContentReader* reader,
             httplib::Response& out) {
  const auto read_body = [&](std::size_t most) {
    return reader != nullptr && !in.is_multipart_form_data() ? read_at_most(*reader, most) : std::nullopt;
  };
  const auto origin = in.has_header("Origin") ? std::optional(in.get_header_value("Origin")) : std::nullopt;
  HttpResponse response =
      service.answer({in.method, in.path, in.params, in.get_header_value("Host"), origin, read_body});
  out.status = response.status;
  // Without a length, httplib neither compresses the body nor cuts ranges from it.
  out.set_content_provider(response.type, [write_body = std::move(response.write_body)](std::size_t, auto& sink) {
    write_body({[&](std::string_view bytes) { return sink.write(bytes.data(), bytes.size()); }, sink.is_writable});
    sink.done();
    return true;
  });
}

void route(httplib::Server& server, const HttpService& service) {
  using Routing = httplib::Server::HandlerResponse;
  server.set_pre_routing_handler([&](const httplib::Request& in, httplib::Response& out) {
    if (in.method == "POST") return Routing::Unhandled;
    respond(service, in, nullptr, out);
    return Routing::Handled;
  });
  server.Post(".*", [&](const httplib::Request& in, httplib::Response& out, const httplib::ContentReader& reader) {
    respond(service, in, &reader, out);
  });
}

}  // namespace

int hadal_serve_http(const HttpService& service) {
  Server server(service);
  server.set_tcp_nodelay(true);
  server.set_default_headers({service.headers.begin(), service.headers.end()});
  route(server, service);

  // httplib's own options would let two servers share a port.
  int listener = -1;
  server.set_socket_options([&](int socket) {
    const int yes = 1;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
    listener = socket;
  });
  const int port = service.port != 0 ? service.port : server.bind_to_any_port(loopback);
  if (port < 0 || (service.port != 0 && !server.bind_to_port(loopback, port))) return errno != 0 ? errno : EINVAL;
  // httplib lets five connections wait, and a sixth would lose a second.
  listen(listener, SOMAXCONN);

  service.on_listening(port);
  const std::stop_callback on_stop(service.stop, [&] { server.stop(); });
  return service.stop.stop_requested() || server.listen_after_bind() ? 0 : EIO;
}

}  // namespace hadal::detail
