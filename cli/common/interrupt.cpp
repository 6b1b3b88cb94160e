#include "cli/common/interrupt.hpp"

#include <chrono>
#include <csignal>
#include <cstdlib>
#include <thread>

namespace hadal::detail {

std::stop_token watch_for_interrupt() {
  // A closed pipe and a file size limit then show as failed writes, which clean up after themselves.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);

  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  struct sigaction hangup {};
  sigaction(SIGHUP, nullptr, &hangup);
  if (hangup.sa_handler != SIG_IGN) sigaddset(&signals, SIGHUP);  // nohup is obeyed.
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);

  // A stop request is not safe in a signal handler, so a thread waits for the signal.
  std::stop_source source;
  std::thread([source, signals]() mutable {
    int received = 0;
    sigwait(&signals, &received);
    source.request_stop();
    std::this_thread::sleep_for(std::chrono::milliseconds(500));
    std::_Exit(status_interrupted);
  }).detach();
  return source.get_token();
}

}  // namespace hadal::detail
