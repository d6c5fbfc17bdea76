// Opening the files that epinet-sim reads.
#pragma once

#include <dlfcn.h>
#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

#include "epinet/io/edge_list_parser.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet::app {

// zlib is looked up at run time, so that building needs nothing but a compiler. It passes plain
// files through, and without it they are all that can be read.
class Input {
public:
    explicit Input(const std::string& path)
        : descriptor_(path == "-" ? STDIN_FILENO : open(path.c_str(), O_RDONLY)) {
        if (descriptor_ < 0) {
            throw std::system_error(errno, std::generic_category(), path);
        }
        for (const char* name : {"libz.so.1", "libz.dylib"}) {
            zlib_ = zlib_ != nullptr ? zlib_ : dlopen(name, RTLD_NOW);
        }
        if (zlib_ != nullptr) {
            stream_ = from_zlib<void*(int, const char*)>("gzdopen")(descriptor_, "rb");
        }
    }
    Input(const Input&) = delete;
    Input& operator=(const Input&) = delete;
    ~Input() {
        stream_ != nullptr ? from_zlib<int(void*)>("gzclose")(stream_) : close(descriptor_);
    }

    // Empty at the end.
    std::string_view next_piece() {
        const auto size = static_cast<unsigned>(piece_.size());
        const auto length = stream_ != nullptr ? from_zlib<int(void*, void*, unsigned)>("gzread")(
                                                     stream_, piece_.data(), size)
                                               : read(descriptor_, piece_.data(), size);
        int status = length < 0 ? system_failure : 0;
        if (stream_ != nullptr) {
            from_zlib<const char*(void*, int*)>("gzerror")(stream_, &status);
        }
        if (status == system_failure) {
            throw ParseError(0, std::generic_category().message(errno));
        }
        if (status != 0) {
            throw ParseError(0, concat("the compressed file is ",
                                       status == ended_early ? "cut short" : "damaged"));
        }
        n_unpacked_ += length;
        if (stream_ != nullptr && n_unpacked_ > freely_unpacked_bytes &&
            n_unpacked_ > max_compression_ratio * from_zlib<long(void*)>("gzoffset")(stream_) &&
            lseek(descriptor_, 0, SEEK_CUR) >= 0) {
            throw ParseError(0, concat("it unpacks to over ", max_compression_ratio,
                                       " times its size; if that is right, unpack it first"));
        }
        return {piece_.data(), static_cast<std::size_t>(length)};
    }

private:
    static constexpr int system_failure = -1;  // Z_ERRNO
    static constexpr int ended_early = -5;     // Z_BUF_ERROR

    template <class Function>
    Function* from_zlib(const char* name) const {
        return reinterpret_cast<Function*>(dlsym(zlib_, name));
    }

    int descriptor_;
    std::int64_t n_unpacked_ = 0;
    void* zlib_ = nullptr;
    void* stream_ = nullptr;
    Buffer<char> piece_{std::size_t{1} << 20};
};

inline void refuse_other_containers(std::string_view start) {
    for (const auto& [magic, what] :
         std::initializer_list<std::pair<std::string_view, std::string_view>>{
             {"\x1F\x8B", "gzip, and zlib is not installed"},
             {"BZh", "bzip2"},
             {"\xFD"
              "7zXZ",
              "xz"},
             {"PK\x03\x04", "a zip archive"},
             {"\xFF\xFE", "UTF-16"},
             {"\xFE\xFF", "UTF-16"}}) {
        if (start.starts_with(magic)) {
            throw ParseError(0, concat("this is ", what, "; pipe it in as plain UTF-8, or convert ",
                                       "a network with 'epinetcore graph FILE --write edges.txt'"));
        }
    }
}

inline std::string whole_text(Input& input, std::string_view piece) {
    std::string text;
    for (; !piece.empty(); piece = input.next_piece()) {
        text += piece;
    }
    return text;
}

// Calls read(input, its first piece), and puts the file's name to any fault that it finds.
template <class Read>
auto reading(const std::string& path, const Read& read) {
    try {
        Input input(path);
        const std::string_view start = input.next_piece();
        refuse_other_containers(start);
        return read(input, start);
    } catch (const std::invalid_argument& error) {
        const std::string_view cause = error.what();
        reject(path == "-" ? "standard input" : path, cause.starts_with("line ") ? ", " : ": ",
               cause);
    }
}

}  // namespace epinet::app
