#include "precision/partner.hpp"

#include <thread>
#include <vector>

#include "tests/catch.hpp"

namespace hadal::detail::test {
namespace {

// Gives each block its number times a factor. Away from its own thread it is late for every third factor.
struct Products {
  std::thread::id home = std::this_thread::get_id();
  std::size_t factor = 0;
  std::array<std::size_t, 8> results{};

  void run(BlockRange blocks) {
    if (std::this_thread::get_id() != home && factor % 3 == 0)
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
    for (std::size_t i = blocks.first; i < blocks.last; ++i) results[i] = i * factor;
  }
};

TEST_CASE("a partner's work is used when it comes in time, and is done again when it is late") {
  std::vector<std::jthread> threads;
  Products own;
  // So many bits make it wait for up to 2 ms.
  Partner<Products> partner([&](std::function<void()> serve) { threads.emplace_back(std::move(serve)); }, 1'000'000,
                            own);
  int prompt = 0;
  int late = 0;
  for (std::size_t step = 0, offers = 0; (prompt < 3 || late < 3) && step < 1'000'000; ++step) {
    own.factor = step;
    bool is_offered = false;
    const Products& rest = partner.run(own, 8, 5, [&](Products& theirs) {
      own.factor = theirs.factor = ++offers;
      is_offered = true;
    });
    if (is_offered) ++(&rest == &own ? late : prompt);
    REQUIRE(own.results[4] == 4 * own.factor);
    REQUIRE(rest.results[7] == 7 * own.factor);
    if (!is_offered) std::this_thread::sleep_for(std::chrono::microseconds(10));
  }
  CHECK(prompt >= 3);
  CHECK(late >= 3);
}

TEST_CASE("a partner that never comes is not waited for") {
  int spawns = 0;
  Products own{.factor = 2};
  Partner<Products> partner([&](const std::function<void()>& /*serve*/) { ++spawns; }, 1000, own);
  for (int step = 0; step < 10'000; ++step) REQUIRE(partner.run(own, 8, 5, [](Products&) {}).results[7] == 14);
  CHECK(spawns == 1);
}

}  // namespace
}  // namespace hadal::detail::test
