// Numbered tasks that several threads take in turn, until all are done or one has failed.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <exception>
#include <functional>

#include "epinet/runtime/parallel.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {

class TaskQueue {
public:
    // With no units, it leaves the reporting of progress to the job that it is a step of.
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
            if (units_per_task_ > 0) {
                report_progress(done_ += (last - first) * units_per_task_);
            }
        }
    }

    // No exception may leave a member of a team, so the first one is kept for the caller.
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
    struct Cancelled : std::exception {};

    std::uint64_t count_;
    std::uint64_t units_per_task_;
    std::uint64_t chunk_;
    std::atomic<std::uint64_t> next_ = 0;
    std::atomic<std::uint64_t> done_ = 0;
    std::atomic<bool> cancelled_ = false;
    std::exception_ptr failure_;
};

}  // namespace epinet
