// Cooperative cancellation and progress. Long loops call checkpoint(); whoever wants to hear from
// them puts a Watch on the stack, and stops the work by throwing from its callback.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>

namespace epinet {

class Watch {
public:
    using Callback = std::function<void(std::uint64_t tasks_done)>;
    static constexpr std::chrono::milliseconds interval{50};

    // `on_tick` runs on this thread, at most once per interval, while the Watch lives. Watches
    // nest.
    explicit Watch(Callback on_tick);
    ~Watch();
    Watch(const Watch&) = delete;
    Watch& operator=(const Watch&) = delete;

private:
    friend void checkpoint();
    friend void report_progress(std::uint64_t tasks_done);

    Callback on_tick_;
    Watch* outer_;
    std::uint64_t tasks_done_ = 0;
    std::chrono::steady_clock::time_point last_tick_;
};

void checkpoint();

// Sets the figure that this thread's Watch passes on, and is a checkpoint.
void report_progress(std::uint64_t tasks_done);

// A checkpoint for tight loops: call it with the loop counter.
inline void checkpoint_at(std::uint64_t step) {
    if (step % 8192 == 8191) [[unlikely]] {
        checkpoint();
    }
}

// A checkpoint for loops whose steps differ widely in cost.
class Pacer {
public:
    void advance(std::uint64_t work) {
        work_ += work;
        if (work_ >= 65536) [[unlikely]] {
            work_ = 0;
            checkpoint();
        }
    }

private:
    std::uint64_t work_ = 0;
};

}  // namespace epinet
