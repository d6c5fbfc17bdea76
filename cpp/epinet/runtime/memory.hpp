// Refusing work that cannot fit, before the operating system kills the process for it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace epinet {

// The least limit on this process's control group and on those above it, as SLURM and containers
// set them. `membership` is a file like /proc/self/cgroup, and `root` where the groups are mounted.
double cgroup_memory_limit(const std::string& membership, const std::string& root);

// Throws std::invalid_argument if `bytes` exceeds the memory of the machine or its container.
// Sizes are doubles so that absurd requests cannot overflow on their way here.
void require_memory(double bytes, std::string_view what);

inline void prefetch(const void* address) {
    __builtin_prefetch(address);
    // Without this, GCC finds that a function which only prefetches has no effect, and drops it.
    asm volatile("");
}

// `start + offset` need not be a valid pointer.
template <class T>
void prefetch_beyond(const T* start, std::size_t offset) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    prefetch(reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(start) +
                                           offset * sizeof(T)));
}

}  // namespace epinet
