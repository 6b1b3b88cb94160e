#pragma once

#include <functional>
#include <map>
#include <optional>
#include <stop_token>
#include <string>
#include <string_view>

namespace hadal::detail {

// All that passes between the program and hadal-http.so. No function here may throw.

struct HttpRequest {
  std::string method;
  std::string path;
  std::multimap<std::string, std::string> query;
  std::string host;
  std::optional<std::string> origin;
  // Nothing is read until this is called. It gives nothing if the body is cut short or has more than so many bytes.
  std::function<std::optional<std::string>(std::size_t)> read_body;
};

struct HttpConnection {
  std::function<bool(std::string_view)> write;  // False once the other end has gone.
  std::function<bool()> is_open;
};

struct HttpResponse {
  int status = 200;
  std::string type;
  std::function<void(const HttpConnection&)> write_body;
};

inline HttpResponse whole_response(std::string type, std::string body) {
  return {200, std::move(type), [body = std::move(body)](const HttpConnection& connection) { connection.write(body); }};
}

struct HttpService {
  int port = 0;                                // Zero for any that is free.
  std::map<std::string, std::string> headers;  // Of every response.
  std::function<void(int port)> on_listening;
  std::function<HttpResponse(const HttpRequest&)> answer;  // Called from many threads at once.
  std::stop_token stop;
  std::size_t most_body_bytes = 0;  // As they are sent, with the headings of their chunks.
};

// Serves on 127.0.0.1 until it is stopped. Returns zero, or the errno that kept it from listening.
extern "C" int hadal_serve_http(const HttpService& service);

}  // namespace hadal::detail
