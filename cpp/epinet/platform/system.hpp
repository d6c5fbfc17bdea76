// All that epinet asks of the operating system. posix.cpp and windows.cpp each give the whole of
// it. Paths and text are UTF-8, and no line ending is ever translated.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace epinet::platform {

// In bytes: the machine's memory, or less if the process has a limit of its own.
double usable_memory();

// Those that this process may run on, and at least 1.
int usable_cores();

// Random access to a large array spends much of its time on page-table walks otherwise.
void prefer_huge_pages(void* start, std::size_t bytes);

// Without the program's name.
std::vector<std::string> program_arguments(int argc, char** argv);

bool path_exists(const std::string& path);

// Failures throw std::system_error.
class InputFile {
public:
    // "-" is standard input.
    explicit InputFile(const std::string& path);
    ~InputFile();
    InputFile(const InputFile&) = delete;
    InputFile& operator=(const InputFile&) = delete;

    // Returns how many bytes it read, which is 0 only at the end.
    std::size_t read_some(std::span<char> into);
    // A pipe or a terminal has none.
    [[nodiscard]] bool has_size() const;

private:
    int descriptor_;
};

enum class Output : std::uint8_t { standard, errors };

bool is_terminal(Output output);

// Throws std::system_error, which equals std::errc::broken_pipe if the reader has gone.
void write_all(Output output, std::string_view text);

using AnyFunction = void (*)();

// Null if the system has no zlib.
AnyFunction zlib_function(const char* name);

}  // namespace epinet::platform
