#pragma once

#include <functional>
#include <optional>
#include <string>

namespace hadal::detail {

struct Message {
  int rank = 0;  // The sender.
  std::string bytes;
};

// The little of MPI that hadal needs. One thread at a time may use it, and none after a call has thrown.
class Network {
 public:
  // MPI's own waiting would spin on a core and ignore Ctrl-C. So this is called while waiting; it sleeps, or throws.
  using Pause = std::function<void()>;

  virtual ~Network() = default;

  [[nodiscard]] virtual int rank() const = 0;
  [[nodiscard]] virtual int size() const = 0;
  // From rank 0 to all.
  virtual void broadcast(std::string& bytes) = 0;
  virtual void send(int rank, const std::string& bytes) = 0;
  // Nothing if no message has begun to arrive.
  virtual std::optional<Message> receive() = 0;
  // If a rank exits without this, mpirun ends the others.
  virtual void finish() = 0;
};

// The one function of the module hadal-mpi.so. The caller owns the result. Its calls throw JobError
// once a rank has given no sign for `timeout` seconds, as MPI would wait for ever on a link that is cut.
extern "C" Network* hadal_join_network(const Network::Pause& pause, int timeout);

}  // namespace hadal::detail
