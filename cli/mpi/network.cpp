#include "engine/job/network.hpp"

#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <map>
#include <mutex>
#include <thread>
#include <utility>

#include "hadal/errors.hpp"

// A message is its size, and then its bytes in parts that an int can count. MPI's errors end the job by themselves.
// Rank 0 and each other rank also exchange a heartbeat every second, on a thread of its own, so that a rank which is
// gone can be told from one with a slow piece.

namespace hadal::detail {
namespace {

constexpr int size_tag = 1;
constexpr int bytes_tag = 2;
constexpr int heartbeat_tag = 3;
constexpr std::size_t part_bytes = std::size_t{1} << 30;

// A heartbeat's byte.
constexpr char still_here = 0;
constexpr char leaving = 1;

// The first probe may only fetch what the second then finds.
std::optional<int> sender_of_next(int tag) {
  int waiting = 0;
  MPI_Status status;
  for (int i = 0; i < 2 && waiting == 0; ++i) MPI_Iprobe(MPI_ANY_SOURCE, tag, MPI_COMM_WORLD, &waiting, &status);
  return waiting != 0 ? std::optional(status.MPI_SOURCE) : std::nullopt;
}

bool is_complete(MPI_Request& request) {
  int done = 0;
  MPI_Test(&request, &done, MPI_STATUS_IGNORE);
  return done != 0;
}

class MpiNetwork final : public Network {
 public:
  MpiNetwork(Pause pause, int timeout) : pause_(std::move(pause)), timeout_(timeout) {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
    if (provided < MPI_THREAD_SERIALIZED) throw JobError("this MPI was built without the threads that hadal needs");
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
    for (int other = 0; other < size_; ++other) {
      if ((other == 0) != (rank_ == 0)) peers_[other] = {};
    }
    heartbeats_ = std::jthread([this](const std::stop_token& stop) { exchange_heartbeats(stop); });
  }

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return size_; }

  void broadcast(std::string& bytes) override {
    Lock lock(calling_);
    std::uint64_t size = bytes.size();
    complete(lock, [&](MPI_Request* request) { MPI_Ibcast(&size, 1, MPI_UINT64_T, 0, MPI_COMM_WORLD, request); });
    bytes.resize(size);
    in_parts(lock, size, [&](std::size_t start, int count, MPI_Request* request) {
      MPI_Ibcast(&bytes[start], count, MPI_BYTE, 0, MPI_COMM_WORLD, request);
    });
  }

  void send(int rank, const std::string& bytes) override {
    Lock lock(calling_);
    const std::uint64_t size = bytes.size();
    complete(lock,
             [&](MPI_Request* request) { MPI_Isend(&size, 1, MPI_UINT64_T, rank, size_tag, MPI_COMM_WORLD, request); });
    in_parts(lock, size, [&](std::size_t start, int count, MPI_Request* request) {
      MPI_Isend(&bytes[start], count, MPI_BYTE, rank, bytes_tag, MPI_COMM_WORLD, request);
    });
  }

  std::optional<Message> receive() override {
    Lock lock(calling_);
    const std::optional<int> sender = sender_of_next(size_tag);
    if (!sender) {
      throw_if_silent();
      return {};
    }
    std::uint64_t size = 0;
    MPI_Recv(&size, 1, MPI_UINT64_T, *sender, size_tag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    Message message{*sender, std::string(size, '\0')};
    in_parts(lock, size, [&](std::size_t start, int count, MPI_Request* request) {
      MPI_Irecv(&message.bytes[start], count, MPI_BYTE, message.rank, bytes_tag, MPI_COMM_WORLD, request);
    });
    return message;
  }

  // Rank 0 sends `leaving` first and the others answer. So no heartbeat is left unread, and all were there just before
  // MPI_Finalize, which has no time limit.
  void finish() override {
    Lock lock(calling_);
    const auto all_left = [&] {
      hear_heartbeats();
      return std::ranges::all_of(peers_, [](const auto& peer) { return peer.second.left; });
    };
    if (rank_ != 0) wait_until(lock, all_left);
    leaving_ = true;
    for (auto& peer : peers_) {
      wait_until(lock, [&] { return is_complete(peer.second.heartbeat); });
      complete(lock, [&](MPI_Request* request) {
        MPI_Isend(&leaving, 1, MPI_CHAR, peer.first, heartbeat_tag, MPI_COMM_WORLD, request);
      });
    }
    wait_until(lock, all_left);
    heartbeats_.request_stop();
    MPI_Finalize();
  }

 private:
  using Lock = std::unique_lock<std::mutex>;

  struct Peer {
    MPI_Request heartbeat = MPI_REQUEST_NULL;  // The last one sent to it.
    int silent_seconds = 0;
    bool left = false;
  };

  void hear_heartbeats() {
    while (const std::optional<int> sender = sender_of_next(heartbeat_tag)) {
      char heartbeat = still_here;
      MPI_Recv(&heartbeat, 1, MPI_CHAR, *sender, heartbeat_tag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
      peers_[*sender].silent_seconds = 0;
      peers_[*sender].left = heartbeat == leaving;
    }
  }

  // Silence is counted in rounds and not by the clock, so a whole job may be suspended for any time.
  void exchange_heartbeats(const std::stop_token& stop) {
    std::condition_variable_any timer;
    Lock lock(calling_);
    while (!timer.wait_for(lock, stop, std::chrono::seconds(1), [&] { return stop.stop_requested(); })) {
      for (auto& [rank, peer] : peers_) {
        if (!peer.left) ++peer.silent_seconds;
        if (!leaving_ && is_complete(peer.heartbeat))
          MPI_Isend(&still_here, 1, MPI_CHAR, rank, heartbeat_tag, MPI_COMM_WORLD, &peer.heartbeat);
      }
      hear_heartbeats();
      const auto silent =
          std::ranges::find_if(peers_, [&](const auto& peer) { return peer.second.silent_seconds >= timeout_; });
      silent_rank_ = silent != peers_.end() ? std::optional(silent->first) : std::nullopt;
    }
  }

  void throw_if_silent() const {
    if (!silent_rank_) return;
    throw JobError("rank " + std::to_string(*silent_rank_) + " has not answered for " + std::to_string(timeout_) +
                   " s; check its machine and the network");
  }

  void wait_until(Lock& lock, const std::function<bool()>& is_done) try {
    constexpr int tests_per_pause = 16;  // Each test moves a few fragments.
    for (std::uint64_t tests = 1; !is_done(); ++tests) {
      if (tests % tests_per_pause != 0) continue;
      throw_if_silent();
      lock.unlock();
      pause_();
      lock.lock();
    }
  } catch (...) {
    // Any further call of MPI could touch the bytes of the request that is given up.
    if (!lock) lock.lock();
    heartbeats_.request_stop();
    throw;
  }

  void complete(Lock& lock, const std::function<void(MPI_Request*)>& start) {
    MPI_Request request = MPI_REQUEST_NULL;
    start(&request);
    wait_until(lock, [&] { return is_complete(request); });
  }

  void in_parts(Lock& lock, std::size_t size, const std::function<void(std::size_t, int, MPI_Request*)>& start_part) {
    for (std::size_t start = 0; start < size; start += part_bytes) {
      complete(lock, [&](MPI_Request* request) {
        start_part(start, static_cast<int>(std::min(part_bytes, size - start)), request);
      });
    }
  }

  Pause pause_;
  int timeout_;  // Seconds.
  int rank_ = 0;
  int size_ = 1;
  std::mutex calling_;  // Guards MPI, and all below.
  std::map<int, Peer> peers_;
  std::optional<int> silent_rank_;
  bool leaving_ = false;
  std::jthread heartbeats_;
};

}  // namespace

Network* hadal_join_network(const Network::Pause& pause, int timeout) { return new MpiNetwork(pause, timeout); }

}  // namespace hadal::detail
