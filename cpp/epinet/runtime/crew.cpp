#include "epinet/runtime/crew.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

#include "epinet/runtime/task_queue.hpp"

namespace epinet {
namespace {

// Waking a sleeping thread takes longer than many a step, so a thread stays awake for a moment.
void stay_awake_until(const auto& is_over) {
    const auto end = std::chrono::steady_clock::now() + std::chrono::milliseconds(2);
    while (!is_over() && std::chrono::steady_clock::now() < end) {
        std::this_thread::yield();
    }
}

}  // namespace

class Crew::Helpers {
public:
    Helpers() = default;
    Helpers(const Helpers&) = delete;
    Helpers& operator=(const Helpers&) = delete;
    ~Helpers() {
        announce([this] { is_dismissed_ = true; });
        for (std::thread& thread : threads_) {
            thread.join();
        }
    }

    void share(std::size_t count, std::size_t n_threads, const Task& task) {
        hire(n_threads - 1);
        TaskQueue queue(count, static_cast<int>(n_threads), 0);
        announce([&] {
            queue_ = &queue;
            task_ = &task;
        });
        const auto are_done = [this] { return n_busy_ == 0; };
        try {
            queue.drain(task);
            stay_awake_until(are_done);
            while (!wait_for(are_done)) {
                checkpoint();
            }
        } catch (...) {
            queue.cancel(std::current_exception());
        }
        std::unique_lock lock(mutex_);
        queue_ = nullptr;
        done_.wait(lock, are_done);
        queue.rethrow_failure();
    }

private:
    void hire(std::size_t count) {
        try {
            while (threads_.size() < count && !is_refused_) {
                threads_.emplace_back([this] { help(); });
            }
        } catch (const std::system_error&) {
            is_refused_ = true;  // those who are here can do all the work
        }
    }

    void announce(const auto& change) {
        {
            const std::scoped_lock lock(mutex_);
            change();
            ++n_announced_;
        }
        news_.notify_all();
    }

    bool wait_for(const auto& are_done) {
        std::unique_lock lock(mutex_);
        return done_.wait_for(lock, Watch::interval, are_done);
    }

    void help() {
        for (std::uint64_t n_heard = 0;;) {
            const auto has_news = [&] { return n_announced_ > n_heard; };
            stay_awake_until(has_news);
            std::unique_lock lock(mutex_);
            news_.wait(lock, has_news);
            n_heard = n_announced_;
            if (is_dismissed_) {
                return;
            }
            if (TaskQueue* queue = queue_) {
                const Task* task = task_;
                ++n_busy_;
                lock.unlock();
                queue->drain_in_team([task] { return *task; });
                lock.lock();
                --n_busy_;
                done_.notify_one();
            }
        }
    }

    std::vector<std::thread> threads_;
    bool is_refused_ = false;

    // All below change only under the lock. The counts may be read without it.
    std::mutex mutex_;
    std::condition_variable news_;
    std::condition_variable done_;
    std::atomic<std::uint64_t> n_announced_ = 0;
    std::atomic<std::size_t> n_busy_ = 0;
    TaskQueue* queue_ = nullptr;
    const Task* task_ = nullptr;
    bool is_dismissed_ = false;
};

Crew::Crew(int threads) : size_(thread_count(threads)) {}

Crew::~Crew() = default;

void Crew::share(std::size_t count, const Task& task) {
    const std::size_t n_threads = std::min(count, size_);
    if (n_threads <= 1) {
        TaskQueue(count, 1, 0).drain(task);
        return;
    }
    if (!helpers_) {
        helpers_ = std::make_unique<Helpers>();
    }
    helpers_->share(count, n_threads, task);
}

}  // namespace epinet
