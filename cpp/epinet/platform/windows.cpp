#ifdef _WIN32

#include <fcntl.h>
#include <io.h>
#include <windows.h>
// This one needs windows.h before it.
#include <shellapi.h>

#include <algorithm>
#include <bit>
#include <cerrno>
#include <memory>
#include <system_error>
#include <thread>

#include "epinet/platform/system.hpp"

namespace epinet::platform {
namespace {

// Windows counts the bytes of one call in 32 bits.
unsigned at_most_one_call(std::size_t size) {
    return static_cast<unsigned>(std::min<std::size_t>(size, 1U << 30));
}

std::wstring as_utf16(std::string_view text) {
    std::wstring wide(text.size(), L'\0');
    const auto size = static_cast<int>(text.size());
    wide.resize(MultiByteToWideChar(CP_UTF8, 0, text.data(), size, wide.data(), size));
    return wide;
}

std::string as_utf8(std::wstring_view wide) {
    std::string text(3 * wide.size(), '\0');
    text.resize(WideCharToMultiByte(CP_UTF8, 0, wide.data(), static_cast<int>(wide.size()),
                                    text.data(), static_cast<int>(text.size()), nullptr, nullptr));
    return text;
}

DWORD attributes_of(const std::string& path) { return GetFileAttributesW(as_utf16(path).c_str()); }

HANDLE handle_of(Output output) {
    return GetStdHandle(output == Output::standard ? STD_OUTPUT_HANDLE : STD_ERROR_HANDLE);
}

template <class Letter, class Write>
void write_by(Write write, Output output, std::basic_string_view<Letter> text) {
    for (DWORD count = 0; !text.empty(); text.remove_prefix(count)) {
        if (!write(handle_of(output), text.data(), at_most_one_call(text.size()), &count,
                   nullptr)) {
            const DWORD cause = GetLastError();
            const bool reader_has_gone = cause == ERROR_NO_DATA || cause == ERROR_BROKEN_PIPE ||
                                         cause == ERROR_PIPE_NOT_CONNECTED;
            throw std::system_error(
                reader_has_gone ? std::make_error_code(std::errc::broken_pipe)
                                : std::error_code(static_cast<int>(cause), std::system_category()),
                "cannot write the output");
        }
    }
}

}  // namespace

double usable_memory() {
    MEMORYSTATUSEX machine{};
    machine.dwLength = sizeof machine;
    GlobalMemoryStatusEx(&machine);
    std::uint64_t bytes = machine.ullTotalPhys;
    // Containers and schedulers set their limits on a job object.
    if (JOBOBJECT_EXTENDED_LIMIT_INFORMATION job{}; QueryInformationJobObject(
            nullptr, JobObjectExtendedLimitInformation, &job, sizeof job, nullptr)) {
        if ((job.BasicLimitInformation.LimitFlags & JOB_OBJECT_LIMIT_JOB_MEMORY) != 0) {
            bytes = std::min<std::uint64_t>(bytes, job.JobMemoryLimit);
        }
        if ((job.BasicLimitInformation.LimitFlags & JOB_OBJECT_LIMIT_PROCESS_MEMORY) != 0) {
            bytes = std::min<std::uint64_t>(bytes, job.ProcessMemoryLimit);
        }
    }
    return static_cast<double>(bytes);
}

int usable_cores() {
    DWORD_PTR allowed = 0;
    DWORD_PTR present = 0;
    // The masks cover one group of 64 cores, so they count only where they narrow it.
    if (GetProcessAffinityMask(GetCurrentProcess(), &allowed, &present) && allowed != present) {
        return std::popcount(allowed);
    }
    return std::max(static_cast<int>(std::thread::hardware_concurrency()), 1);
}

// Large pages need a privilege that ordinary accounts lack.
void prefer_huge_pages(void* /*start*/, std::size_t /*bytes*/) {}

// Those that main gets have lost every letter outside the system's code page.
std::vector<std::string> program_arguments(int /*argc*/, char** /*argv*/) {
    int count = 0;
    const std::unique_ptr<wchar_t*[], decltype(&LocalFree)> wide(
        CommandLineToArgvW(GetCommandLineW(), & count), LocalFree);
    std::vector<std::string> arguments;
    for (int i = 1; i < count; ++i) {
        arguments.push_back(as_utf8(wide[i]));
    }
    return arguments;
}

bool path_exists(const std::string& path) { return attributes_of(path) != INVALID_FILE_ATTRIBUTES; }

InputFile::InputFile(const std::string& path)
    : descriptor_(path == "-" ? _dup(0) : _wopen(as_utf16(path).c_str(), _O_RDONLY | _O_BINARY)) {
    if (descriptor_ < 0) {
        const int cause = errno;  // which for a folder is only that access is denied
        const DWORD kind = attributes_of(path);
        const bool is_folder =
            kind != INVALID_FILE_ATTRIBUTES && (kind & FILE_ATTRIBUTE_DIRECTORY) != 0;
        throw std::system_error(is_folder ? EISDIR : cause, std::generic_category(), path);
    }
    _setmode(descriptor_, _O_BINARY);
}

InputFile::~InputFile() { _close(descriptor_); }

std::size_t InputFile::read_some(std::span<char> into) {
    const int count = _read(descriptor_, into.data(), at_most_one_call(into.size()));
    if (count < 0) {
        throw std::system_error(errno, std::generic_category(), "cannot read the input");
    }
    return static_cast<std::size_t>(count);
}

bool InputFile::has_size() const {
    return GetFileType(reinterpret_cast<HANDLE>(_get_osfhandle(descriptor_))) == FILE_TYPE_DISK;
}

bool is_terminal(Output output) {
    DWORD mode = 0;
    return GetConsoleMode(handle_of(output), &mode) != 0;
}

void write_all(Output output, std::string_view text) {
    if (is_terminal(output)) {  // which would read bytes in its own code page
        write_by<wchar_t>(WriteConsoleW, output, as_utf16(text));
    } else {
        write_by<char>(WriteFile, output, text);
    }
}

AnyFunction zlib_function(const char* name) {
    // Beside the program or in the system's folder, and never in the folder of the data.
    static const HMODULE zlib =
        LoadLibraryExW(L"zlib1.dll", nullptr, LOAD_LIBRARY_SEARCH_DEFAULT_DIRS);
    return zlib == nullptr ? nullptr : reinterpret_cast<AnyFunction>(GetProcAddress(zlib, name));
}

}  // namespace epinet::platform

#endif
