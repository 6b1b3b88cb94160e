#include "cli/mpi/network.hpp"

#include <mpi.h>

#include <algorithm>
#include <cstdint>
#include <utility>

#include "hadal/errors.hpp"

// A message is its size, and then its bytes in parts that an int can count. MPI's errors end the job by themselves.

namespace hadal::detail {
namespace {

constexpr int size_tag = 1;
constexpr int bytes_tag = 2;
constexpr std::size_t part_bytes = std::size_t{1} << 30;

class MpiNetwork final : public Network {
 public:
  explicit MpiNetwork(Pause pause) : pause_(std::move(pause)) {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
    if (provided < MPI_THREAD_SERIALIZED) throw JobError("this MPI was built without the threads that hadal needs");
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
  }

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return size_; }

  void broadcast(std::string& bytes) override {
    std::uint64_t size = bytes.size();
    complete([&](MPI_Request* request) { MPI_Ibcast(&size, 1, MPI_UINT64_T, 0, MPI_COMM_WORLD, request); });
    bytes.resize(size);
    in_parts(size, [&](std::size_t start, int count, MPI_Request* request) {
      MPI_Ibcast(&bytes[start], count, MPI_BYTE, 0, MPI_COMM_WORLD, request);
    });
  }

  void send(int rank, const std::string& bytes) override {
    const std::uint64_t size = bytes.size();
    complete([&](MPI_Request* request) { MPI_Isend(&size, 1, MPI_UINT64_T, rank, size_tag, MPI_COMM_WORLD, request); });
    in_parts(size, [&](std::size_t start, int count, MPI_Request* request) {
      MPI_Isend(&bytes[start], count, MPI_BYTE, rank, bytes_tag, MPI_COMM_WORLD, request);
    });
  }

  std::optional<Message> receive() override {
    int waiting = 0;
    MPI_Status status;
    // The first probe may only fetch what the second then finds.
    for (int i = 0; i < 2 && waiting == 0; ++i) MPI_Iprobe(MPI_ANY_SOURCE, size_tag, MPI_COMM_WORLD, &waiting, &status);
    if (waiting == 0) return {};
    std::uint64_t size = 0;
    MPI_Recv(&size, 1, MPI_UINT64_T, status.MPI_SOURCE, size_tag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    Message message{status.MPI_SOURCE, std::string(size, '\0')};
    in_parts(size, [&](std::size_t start, int count, MPI_Request* request) {
      MPI_Irecv(&message.bytes[start], count, MPI_BYTE, message.rank, bytes_tag, MPI_COMM_WORLD, request);
    });
    return message;
  }

  void finish() override {
    complete([](MPI_Request* request) { MPI_Ibarrier(MPI_COMM_WORLD, request); });
    MPI_Finalize();
  }

 private:
  void complete(const std::function<void(MPI_Request*)>& start) {
    constexpr int tests_per_pause = 16;  // Each test moves a few fragments.
    MPI_Request request = MPI_REQUEST_NULL;
    start(&request);
    int done = 0;
    for (std::uint64_t tests = 1; done == 0; ++tests) {
      if (tests % tests_per_pause == 0) pause_();
      MPI_Test(&request, &done, MPI_STATUS_IGNORE);
    }
  }

  void in_parts(std::size_t size, const std::function<void(std::size_t, int, MPI_Request*)>& start_part) {
    for (std::size_t start = 0; start < size; start += part_bytes) {
      complete([&](MPI_Request* request) {
        start_part(start, static_cast<int>(std::min(part_bytes, size - start)), request);
      });
    }
  }

  Pause pause_;
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace

Network* hadal_join_network(const Network::Pause& pause) { return new MpiNetwork(pause); }

}  // namespace hadal::detail
