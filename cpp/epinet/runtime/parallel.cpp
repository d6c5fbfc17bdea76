#include "epinet/runtime/parallel.hpp"

#ifdef _OPENMP
#include <omp.h>
#endif

#include <algorithm>
#include <cstdlib>
#include <exception>
#include <future>
#include <vector>

#include "epinet/platform/system.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/task_queue.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {
namespace {

#ifdef _OPENMP

constexpr std::string_view kind_of_threads = "OpenMP";

long threads_on_offer() { return omp_get_max_threads(); }

void run_team(int size, TaskQueue& queue, const std::function<Task()>& make_task) {
#pragma omp parallel num_threads(size)
    queue.drain_in_team(make_task);
}

#else

constexpr std::string_view kind_of_threads = "standard threads";

// Clusters and Dask set this variable to say how many cores a job may take.
long threads_on_offer() {
    const char* setting = std::getenv("OMP_NUM_THREADS");
    const long wanted = setting == nullptr ? 0 : std::strtol(setting, nullptr, 10);
    return wanted > 0 ? wanted : platform::usable_cores();
}

void run_team(int size, TaskQueue& queue, const std::function<Task()>& make_task) {
    std::vector<std::future<void> > others;  // each waits for its thread as it is destroyed
    try {
        others.reserve(size - 1);
        for (int member = 1; member < size; ++member) {
            others.push_back(
                std::async(std::launch::async, [&] { queue.drain_in_team(make_task); }));
        }
    } catch (...) {
        queue.cancel(std::current_exception());
        return;
    }
    queue.drain_in_team(make_task);
}

#endif

}  // namespace

std::string_view threading() { return kind_of_threads; }

int default_threads() { return static_cast<int>(std::min<long>(threads_on_offer(), max_threads)); }

int thread_count(int threads) {
    require(threads >= 0 && threads <= max_threads, "threads must be between 1 and ", max_threads,
            ", got ", threads);
    return threads == 0 ? default_threads() : threads;
}

void parallel_for(std::uint64_t count, int threads, const std::function<Task()>& make_task,
                  std::uint64_t units_per_task) {
    const int wanted = thread_count(threads);
    const auto team_size =
        static_cast<int>(std::clamp<std::uint64_t>(count, 1, static_cast<unsigned>(wanted)));
    TaskQueue queue(count, team_size, units_per_task);
    if (team_size == 1) {
        queue.drain(make_task());
        return;
    }

    // The team is led by a thread of its own. That leaves the caller free to answer its Watch, and
    // the OpenMP pool ends with its leader, where a lasting pool would hang a forked child.
    const auto team =
        std::async(std::launch::async, [&] { run_team(team_size, queue, make_task); });
    try {
        while (team.wait_for(Watch::interval) != std::future_status::ready) {
            report_progress(queue.done());
        }
    } catch (...) {
        queue.cancel(std::current_exception());
        team.wait();
    }
    queue.rethrow_failure();
}

}  // namespace epinet
