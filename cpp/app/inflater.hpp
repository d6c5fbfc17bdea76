// Unpacking gzip. zlib is looked up at run time, so that building needs nothing but a compiler. It
// is given bytes and never a file, which on Windows two C libraries cannot share.
#pragma once

#include <array>
#include <cstddef>
#include <new>
#include <span>
#include <string_view>

#include "epinet/io/fields.hpp"
#include "epinet/platform/system.hpp"

namespace epinet::app {

class Inflater {
public:
    static constexpr std::string_view magic = "\x1F\x8B";

    static bool is_available() { return platform::zlib_function("inflate") != nullptr; }

    Inflater() {
        constexpr int gzip_with_any_window = 16 + 15;
        if (call("inflateInit2_", gzip_with_any_window, "1", int{sizeof stream_}) != ok) {
            throw std::bad_alloc();
        }
    }
    Inflater(const Inflater&) = delete;
    Inflater& operator=(const Inflater&) = delete;
    ~Inflater() { call("inflateEnd"); }

    // Moves the starts of both past what it has read and written.
    void unpack(std::string_view& packed, std::span<char>& room) {
        stream_.input = {packed.data(), static_cast<unsigned>(packed.size())};
        stream_.output = {room.data(), static_cast<unsigned>(room.size())};
        const int status = call("inflate", 0);
        if (status == needs_input) {
            throw ParseError(0, "the compressed file is cut short");
        }
        if (status != ok && status != member_ended) {
            throw ParseError(0, "the compressed file is damaged");
        }
        packed.remove_prefix(packed.size() - stream_.input.n_left);
        room = room.last(stream_.output.n_left);
        is_between_members_ = status == member_ended;
        if (is_between_members_) {
            call("inflateReset");
        }
    }

    // A file may be several gzip files in a row.
    [[nodiscard]] bool is_between_members() const { return is_between_members_; }

private:
    static constexpr int ok = 0;
    static constexpr int member_ended = 1;
    static constexpr int needs_input = -5;

    // The layout of z_stream, which is part of zlib's binary interface.
    struct Stream {
        struct Side {
            const char* next = nullptr;
            unsigned n_left = 0;
            unsigned long total = 0;
        };
        Side input;
        Side output;
        std::array<void*, 5> message_state_and_allocator{};
        int data_type = 0;
        std::array<unsigned long, 2> checksum_and_spare{};
    };

    template <class... Arguments>
    int call(const char* name, Arguments... arguments) {
        return reinterpret_cast<int (*)(Stream*, Arguments...)>(platform::zlib_function(name))(
            &stream_, arguments...);
    }

    Stream stream_;
    bool is_between_members_ = true;
};

}  // namespace epinet::app
