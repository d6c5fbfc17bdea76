#include <atomic>
#include <stdexcept>

#include "epinet/runtime/parallel.hpp"
#include "epinet/runtime/watch.hpp"
#include "support.hpp"

namespace epinet::test {

TEST_CASE("parallel_for runs every task once") {
    for (const int threads : {1, 2, 5}) {
        std::vector<std::atomic<int>> calls(10'001);
        parallel_for(calls.size(), threads,
                     [&]() -> Task { return [&](std::uint64_t i) { ++calls[i]; }; });
        CHECK(std::ranges::all_of(calls, [](const auto& count) { return count == 1; }));
    }
}

TEST_CASE("an exception in a task reaches the caller") {
    const auto make_task = []() -> Task {
        return [](std::uint64_t i) {
            if (i == 77) {
                throw std::range_error("77");
            }
        };
    };
    CHECK_THROWS_AS(parallel_for(100, 2, make_task), std::range_error);
}

TEST_CASE("a Watch that throws stops tasks that would never end") {
    const Watch watch([](std::uint64_t) { throw std::range_error("stop"); });
    const auto make_task = []() -> Task {
        return [](std::uint64_t) {
            for (;;) {
                checkpoint();
            }
        };
    };
    CHECK_THROWS_AS(parallel_for(4, 1, make_task), std::range_error);
    CHECK_THROWS_AS(parallel_for(4, 2, make_task), std::range_error);
}

TEST_CASE("a buffer keeps its values as it grows, and refuses what cannot fit") {
    Buffer<std::uint64_t> buffer;
    for (std::uint64_t i = 0; i < 1'000'000; ++i) {
        buffer.push_back(i);
    }
    CHECK(buffer[123'456] == 123'456);
    CHECK_THROWS_AS(buffer.resize(std::size_t{1} << 60), std::invalid_argument);
    CHECK(buffer[999'999] == 999'999);
}

}  // namespace epinet::test
