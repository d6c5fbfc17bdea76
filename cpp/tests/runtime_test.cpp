#include <atomic>
#include <chrono>
#include <filesystem>
#include <fstream>
#include <stdexcept>
#include <thread>

#include "epinet/runtime/crew.hpp"
#include "epinet/runtime/memory.hpp"
#include "epinet/runtime/parallel.hpp"
#include "epinet/runtime/watch.hpp"
#include "support.hpp"

namespace epinet::test {

TEST_CASE("the memory limit is the least of the nested control groups") {
    const std::filesystem::path root = std::filesystem::current_path() / "cgroups";
    const auto write = [&](const char* name, const char* text) {
        std::filesystem::create_directories((root / name).parent_path());
        std::ofstream(root / name) << text;
    };
    write("slurm/memory.max", "9000\n");
    write("slurm/job_7/memory.max", "4000\n");
    write("slurm/job_7/step_0/memory.max", "max\n");
    write("slurm/job_8/memory.max", "1000\n");
    write("memory/slurm/job_7/memory.limit_in_bytes", "3000\n");
    const auto limit_for = [&](const char* membership) {
        write("membership", membership);
        return cgroup_memory_limit((root / "membership").string(), root.string());
    };
    CHECK(limit_for("0::/slurm/job_7/step_0/task_0\n") == 4000);
    CHECK(limit_for("5:cpu:/other\n4:blkio,memory:/slurm/job_7/step_0\n0::/\n") == 3000);
    CHECK(limit_for("0::/\n") > 1e300);
    write("memory.max", "500\n");
    CHECK(limit_for("0::/a/group/outside/the/container\n") == 500);
    std::filesystem::remove_all(root);
}

TEST_CASE("parallel_for runs every task once") {
    for (const int threads : {1, 2, 5}) {
        std::vector<std::atomic<int>> calls(10'001);
        parallel_for(calls.size(), threads,
                     [&]() -> Task { return [&](std::uint64_t i) { ++calls[i]; }; });
        CHECK(std::ranges::all_of(calls, [](const auto& count) { return count == 1; }));
    }
}

TEST_CASE("the threads of a team run at the same time") {
    constexpr int threads = 3;
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(30);
    std::atomic<int> n_arrived = 0;
    std::atomic<int> n_that_met_all = 0;
    const Task wait_for_all = [&](std::uint64_t) {
        ++n_arrived;
        while (n_arrived < threads && std::chrono::steady_clock::now() < deadline) {
            std::this_thread::yield();
        }
        n_that_met_all += n_arrived == threads ? 1 : 0;
    };
    parallel_for(threads, threads, [&] { return Task(wait_for_all); });
    CHECK(n_that_met_all == threads);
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

TEST_CASE("a crew runs every task of every step once, and outlives a failure") {
    for (const int threads : {1, 2, 5}) {
        Crew crew(threads);
        std::vector<int> calls(7);
        for (std::size_t step = 0; step < 700; ++step) {
            crew.share(step % 7 + 1, [&](std::uint64_t i) { ++calls[i]; });
            if (step % 100 == 0) {
                CHECK_THROWS_AS(crew.share(5, [](std::uint64_t) { throw std::range_error("no"); }),
                                std::range_error);
            }
        }
        CHECK(calls == std::vector{700, 600, 500, 400, 300, 200, 100});
    }
}

TEST_CASE("a crew's threads work at the same time, and a Watch stops them") {
    const auto caller = std::this_thread::get_id();
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(30);
    std::atomic<int> n_arrived = 0;
    const auto all_are_here = [&] {
        return n_arrived == 3 || std::chrono::steady_clock::now() > deadline;
    };
    const Watch watch([](std::uint64_t) { throw std::range_error("stop"); });
    const Task only_the_caller_ends = [&](std::uint64_t) {
        for (++n_arrived; !all_are_here();) {
            std::this_thread::yield();
        }
        while (std::this_thread::get_id() != caller) {
            checkpoint();
        }
    };
    CHECK_THROWS_AS(Crew(3).share(3, only_the_caller_ends), std::range_error);
    CHECK(n_arrived == 3);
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
