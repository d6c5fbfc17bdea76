#include "epinet/runtime/memory.hpp"

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <fstream>

#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

double memory_limit() {
    double limit =
        static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
    for (const char* path :
         {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
        if (double container = 0; std::ifstream(path) >> container) {
            limit = std::min(limit, container);
        }
    }
    if (rlimit process{}; getrlimit(RLIMIT_AS, &process) == 0) {
        limit = std::min(limit, static_cast<double>(process.rlim_cur));
    }
    return limit;
}

double gigabytes(double bytes) { return std::round(bytes / 1e8) / 10; }

}  // namespace

void require_memory(double bytes, std::string_view what) {
    static const double limit = memory_limit();
    require(bytes <= limit, what, " needs about ", gigabytes(bytes),
            " GB of memory, but this machine has ", gigabytes(limit), " GB");
}

void prefer_huge_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
    constexpr std::size_t worthwhile = std::size_t{4} << 20;
    if (bytes >= worthwhile) {
        // Advising only part of a mapping would split it, and realloc would then have to copy.
        const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
        const std::size_t lead = reinterpret_cast<std::uintptr_t>(start) % page;
        madvise(static_cast<char*>(start) - lead, bytes + lead + sizeof(void*), MADV_HUGEPAGE);
    }
#endif
}

}  // namespace epinet
