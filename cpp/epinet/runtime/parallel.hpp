// Independent tasks on OpenMP threads, with progress, cancellation and exceptions carried back.
#pragma once

#include <cstdint>
#include <functional>

namespace epinet {

inline constexpr int max_threads = 1024;

bool has_openmp();

// What `threads = 0` means: OMP_NUM_THREADS, or else the cores that this process may use.
int default_threads();

using Task = std::function<void(std::uint64_t index)>;

// Runs tasks 0 to count - 1. Each thread calls `make_task` once, so a task can own a workspace.
// Progress is reported as `units_per_task` for each task done.
void parallel_for(std::uint64_t count, int threads, const std::function<Task()>& make_task,
                  std::uint64_t units_per_task = 1);

}  // namespace epinet
