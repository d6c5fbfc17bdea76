#include "epinet/runtime/parallel.hpp"

#ifdef _OPENMP
#include <omp.h>
#endif

#include <algorithm>
#include <atomic>
#include <exception>
#include <future>

#include "epinet/runtime/require.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {
namespace {

struct Cancelled : std::exception {};

class TaskQueue {
public:
    TaskQueue(std::uint64_t count, int threads, std::uint64_t units_per_task)
        : count_(count),
          units_per_task_(units_per_task),
          chunk_(std::clamp<std::uint64_t>(count / 256 / static_cast<unsigned>(threads), 1, 64)) {}

    void drain(const Task& task) {
        while (!cancelled_) {
            const std::uint64_t first = next_.fetch_add(chunk_);
            if (first >= count_) {
                return;
            }
            const std::uint64_t last = std::min(first + chunk_, count_);
            for (std::uint64_t index = first; index < last && !cancelled_; ++index) {
                task(index);
            }
            report_progress(done_ += (last - first) * units_per_task_);
        }
    }

    // No exception may leave an OpenMP region, so the first one is kept for the caller.
    void drain_in_team(const std::function<Task()>& make_task) noexcept {
        try {
            const Watch watch([this](std::uint64_t) {
                if (cancelled_) {
                    throw Cancelled();
                }
            });
            drain(make_task());
        } catch (...) {
            cancel(std::current_exception());
        }
    }

    void cancel(const std::exception_ptr& cause) {
        if (!cancelled_.exchange(true)) {
            failure_ = cause;
        }
    }

    void rethrow_failure() const {
        if (failure_) {
            std::rethrow_exception(failure_);
        }
    }

    [[nodiscard]] std::uint64_t done() const { return done_; }

private:
    std::uint64_t count_;
    std::uint64_t units_per_task_;
    std::uint64_t chunk_;
    std::atomic<std::uint64_t> next_ = 0;
    std::atomic<std::uint64_t> done_ = 0;
    std::atomic<bool> cancelled_ = false;
    std::exception_ptr failure_;
};

}  // namespace

#ifdef _OPENMP
bool has_openmp() { return true; }
int default_threads() { return std::min(omp_get_max_threads(), max_threads); }
#else
bool has_openmp() { return false; }
int default_threads() { return 1; }
#endif

void parallel_for(std::uint64_t count, int threads, const std::function<Task()>& make_task,
                  std::uint64_t units_per_task) {
    require(threads >= 0 && threads <= max_threads, "threads must be between 1 and ", max_threads,
            ", got ", threads);
    const int wanted = threads == 0 || !has_openmp() ? default_threads() : threads;
    const auto team_size =
        static_cast<int>(std::clamp<std::uint64_t>(count, 1, static_cast<unsigned>(wanted)));
    TaskQueue queue(count, team_size, units_per_task);
    if (team_size == 1) {
        queue.drain(make_task());
        return;
    }

    // The team is led by a thread of its own. That leaves the caller free to answer its Watch, and
    // the OpenMP pool ends with its leader, where a lasting pool would hang a forked child.
    const auto team = std::async(std::launch::async, [&] {
#ifdef _OPENMP
#pragma omp parallel num_threads(team_size)
#endif
        queue.drain_in_team(make_task);
    });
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
