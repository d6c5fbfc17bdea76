#include "epinet/runtime/watch.hpp"

#include <utility>

namespace epinet {
namespace {

thread_local Watch* current_watch = nullptr;

}  // namespace

Watch::Watch(Callback on_tick)
    : on_tick_(std::move(on_tick)),
      outer_(std::exchange(current_watch, this)),
      last_tick_(std::chrono::steady_clock::now()) {}

Watch::~Watch() { current_watch = outer_; }

void checkpoint() {
    const auto now = std::chrono::steady_clock::now();
    for (Watch* watch = current_watch; watch != nullptr; watch = watch->outer_) {
        if (now - watch->last_tick_ >= Watch::interval) {
            watch->last_tick_ = now;
            watch->on_tick_(watch->tasks_done_);
        }
    }
}

void report_progress(std::uint64_t tasks_done) {
    if (current_watch != nullptr) {
        current_watch->tasks_done_ = tasks_done;
    }
    checkpoint();
}

}  // namespace epinet
