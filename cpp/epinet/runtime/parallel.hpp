// Independent tasks on threads, with progress, cancellation and exceptions carried back. The
// threads are OpenMP's, or the standard library's where the compiler has no OpenMP.
#pragma once

#include <cstdint>
#include <functional>
#include <string_view>

namespace epinet {

inline constexpr int max_threads = 1024;

// "OpenMP" or "standard threads".
std::string_view threading();

// What `threads = 0` means: OMP_NUM_THREADS, or else the cores that this process may use.
int default_threads();

// The number that `threads` stands for. Refuses one that is out of range.
int thread_count(int threads);

using Task = std::function<void(std::uint64_t index)>;

// Runs tasks 0 to count - 1. Each thread calls `make_task` once, so a task can own a workspace.
// Progress is reported as `units_per_task` for each task done.
void parallel_for(std::uint64_t count, int threads, const std::function<Task()>& make_task,
                  std::uint64_t units_per_task = 1);

}  // namespace epinet
