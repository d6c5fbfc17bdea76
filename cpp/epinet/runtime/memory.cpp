#include "epinet/runtime/memory.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <limits>

#include "epinet/platform/system.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

double memory_limit() {
    return std::min(platform::usable_memory(),
                    cgroup_memory_limit("/proc/self/cgroup", "/sys/fs/cgroup"));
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

}  // namespace epinet
