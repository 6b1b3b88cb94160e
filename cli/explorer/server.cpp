#include "cli/explorer/server.hpp"

#include <fmt/core.h>

#include "cli/common/module.hpp"
#include "cli/explorer/embedded.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

// More than a scene may have, so that the reader can name its own limit.
constexpr std::size_t most_body_megabytes = 17;

std::map<std::string, std::string> guard_headers() {
  return {
      {"Content-Security-Policy",
       "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; "
       "form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"},
      {"Cross-Origin-Resource-Policy", "same-origin"},
      {"X-Content-Type-Options", "nosniff"},
      {"Cache-Control", "no-store"},
  };
}

// Any site can have a browser send requests here. Their Origin gives them away, or their Host if the site has pointed
// its own name at this machine.
bool is_own(const HttpRequest& request, int port) {
  const std::string suffix = port == 80 ? "" : fmt::format(":{}", port);
  if (request.host != "127.0.0.1" + suffix && request.host != "localhost" + suffix) return false;
  return !request.origin || *request.origin == "http://" + request.host;
}

const char* type_of(std::string_view name) {
  if (name.ends_with(".html")) return "text/html; charset=utf-8";
  if (name.ends_with(".css")) return "text/css; charset=utf-8";
  return name.ends_with(".svg") ? "image/svg+xml" : "text/javascript; charset=utf-8";
}

std::optional<HttpResponse> page_file(std::string_view path) {
  for (const auto& [name, text] : page_files()) {
    if (path == (name == "index.html" ? "/" : fmt::format("/{}", name))) {
      return whole_response(type_of(name), std::string(text));
    }
  }
  return {};
}

HttpResponse refusal(int status, const std::string& message) {
  HttpResponse response = whole_response("text/plain; charset=utf-8", message);
  response.status = status;
  return response;
}

HttpResponse answer(const HttpRequest& request, Routes& routes, int port) try {
  if (!is_own(request, port))
    return refusal(403, fmt::format("hadal serves only its own page, http://127.0.0.1:{}/", port));
  std::optional<HttpResponse> response;
  if (request.method == "GET") {
    response = page_file(request.path);
  } else if (request.method == "POST") {
    const std::optional<std::string> body = request.read_body(most_body_megabytes << 20);
    if (!body) return refusal(413, fmt::format("a request must be whole, and at most {} MB", most_body_megabytes));
    response = routes.answer(request, *body);
  }
  return response ? *std::move(response) : refusal(404, "there is no such page");
} catch (const InputError& error) {
  return refusal(400, error.what());
} catch (const std::exception& error) {
  return refusal(500, error.what());
}

}  // namespace

int serve_explorer(Routes& routes, int port, const std::function<void(int port)>& on_listening,
                   const std::stop_token& stop) {
  const auto serve = reinterpret_cast<decltype(&hadal_serve_http)>(find_in_module("http", "hadal_serve_http"));
  return serve({.port = port,
                .headers = guard_headers(),
                .on_listening = [&](int bound) { on_listening(port = bound); },
                .answer = [&](const HttpRequest& request) { return answer(request, routes, port); },
                .stop = stop,
                .most_body_bytes = 2 * (most_body_megabytes << 20)});
}

}  // namespace hadal::detail
