#include <httplib.h>

#include <cerrno>

#include "cli/explorer/http.hpp"

namespace hadal::detail {
namespace {

constexpr const char* loopback = "127.0.0.1";
// Each open connection holds a thread, and a browser opens some before it needs them.
constexpr std::size_t threads = 32;
// A page that is busy or hidden may be slow to take its picture.
constexpr time_t write_seconds = 60;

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
  httplib::Server server;
  server.new_task_queue = [] { return new httplib::ThreadPool(threads); };
  // One request for each connection: the unread body of a refused request must never pass for the next request.
  server.set_keep_alive_max_count(1);
  server.set_tcp_nodelay(true);
  server.set_write_timeout(write_seconds);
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
