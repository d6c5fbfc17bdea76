#include "epinet/runtime/memory.hpp"

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <fstream>
#include <limits>

#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

double memory_limit() {
    double limit =
        static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
    limit = std::min(limit, cgroup_memory_limit("/proc/self/cgroup", "/sys/fs/cgroup"));
    if (rlimit process{}; getrlimit(RLIMIT_AS, &process) == 0) {
        limit = std::min(limit, static_cast<double>(process.rlim_cur));
    }
    return limit;
}

double gigabytes(double bytes) { return std::round(bytes / 1e8) / 10; }

}  // namespace

double cgroup_memory_limit(const std::string& membership, const std::string& root) {
    double limit = std::numeric_limits<double>::infinity();
    const auto heed = [&](const std::string& hierarchy, std::string group, const char* file) {
        for (;; group.erase(group.rfind('/'))) {
            if (double bytes = 0; std::ifstream(concat(hierarchy, group, '/', file)) >> bytes) {
                limit = std::min(limit, bytes);
            }
            if (group.find('/') == std::string::npos) {
                return;
            }
        }
    };
    // Lines are ID:CONTROLLERS:GROUP, with no controllers in version 2.
    std::string unified;
    std::string legacy;
    std::ifstream lines(membership);
    for (std::string id, controllers, group; std::getline(lines, id, ':') &&
                                             std::getline(lines, controllers, ':') &&
                                             std::getline(lines, group);) {
        if (controllers.empty()) {
            unified = group;
        } else if (concat(',', controllers, ',').find(",memory,") != std::string::npos) {
            legacy = group;
        }
    }
    heed(root, unified, "memory.max");
    heed(root + "/memory", legacy, "memory.limit_in_bytes");
    return limit;
}

void require_memory(double bytes, std::string_view what) {
    static const double limit = memory_limit();
    require(bytes <= limit, what, " needs about ", gigabytes(bytes),
            " GB of memory, but this machine or job has ", gigabytes(limit), " GB");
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
