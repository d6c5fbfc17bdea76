#ifndef _WIN32

#include <dlfcn.h>
#include <fcntl.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <system_error>
#include <thread>

#include "epinet/platform/system.hpp"

namespace epinet::platform {
namespace {

int descriptor_of(Output output) {
    return output == Output::standard ? STDOUT_FILENO : STDERR_FILENO;
}

// Tries again whenever a signal cuts the call short.
template <class Call>
std::size_t bytes_moved_by(const Call& call, const char* failure) {
    for (;;) {
        if (const ssize_t count = call(); count >= 0) {
            return static_cast<std::size_t>(count);
        }
        if (errno != EINTR) {
            throw std::system_error(errno, std::generic_category(), failure);
        }
    }
}

}  // namespace

double usable_memory() {
    const double physical =
        static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
    rlimit process{};
    return getrlimit(RLIMIT_AS, &process) == 0
               ? std::min(physical, static_cast<double>(process.rlim_cur))
               : physical;
}

int usable_cores() {
#ifdef CPU_COUNT
    if (cpu_set_t allowed; sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
        return CPU_COUNT(&allowed);
    }
#endif
    return std::max(static_cast<int>(std::thread::hardware_concurrency()), 1);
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

std::vector<std::string> program_arguments(int argc, char** argv) {
    return {argv + std::min(argc, 1), argv + argc};
}

bool path_exists(const std::string& path) { return access(path.c_str(), F_OK) == 0; }

InputFile::InputFile(const std::string& path)
    : descriptor_(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY)) {
    if (descriptor_ < 0) {
        throw std::system_error(errno, std::generic_category(), path);
    }
}

InputFile::~InputFile() { close(descriptor_); }

// NOLINTNEXTLINE(readability-make-member-function-const): it moves on through the file
std::size_t InputFile::read_some(std::span<char> into) {
    return bytes_moved_by([&] { return read(descriptor_, into.data(), into.size()); },
                          "cannot read the input");
}

bool InputFile::has_size() const { return lseek(descriptor_, 0, SEEK_CUR) >= 0; }

bool is_terminal(Output output) { return isatty(descriptor_of(output)) == 1; }

void write_all(Output output, std::string_view text) {
    // The signal would end the process before write could report a closed pipe.
    [[maybe_unused]] static const auto former_handler = std::signal(SIGPIPE, SIG_IGN);
    while (!text.empty()) {
        text.remove_prefix(
            bytes_moved_by([&] { return write(descriptor_of(output), text.data(), text.size()); },
                           "cannot write the output"));
    }
}

AnyFunction zlib_function(const char* name) {
#ifdef __APPLE__
    static void* const zlib = dlopen("libz.dylib", RTLD_NOW);
#else
    static void* const zlib = dlopen("libz.so.1", RTLD_NOW);
#endif
    return zlib == nullptr ? nullptr : reinterpret_cast<AnyFunction>(dlsym(zlib, name));
}

}  // namespace epinet::platform

#endif
