// Opening the files that epinet-sim reads.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

#include "epinet/io/edge_list_parser.hpp"
#include "epinet/platform/system.hpp"
#include "epinet/runtime/require.hpp"
#include "inflater.hpp"

namespace epinet::app {

// A file's content in pieces, unpacked if it is gzipped and the system has zlib.
class Input {
public:
    explicit Input(const std::string& path) : file_(path) {
        if (is_at_gzip() && Inflater::is_available()) {
            inflater_.emplace();
        }
    }

    // Empty at the end.
    std::string_view next_piece() {
        if (inflater_) {
            return next_unpacked_by(*inflater_);
        }
        have_unread(1);
        return std::exchange(unread_, {});
    }

private:
    static constexpr std::size_t piece_bytes = std::size_t{1} << 20;

    std::string_view next_unpacked_by(Inflater& inflater) {
        std::span<char> room(unpacked_);
        // As gzip does, this ignores whatever follows the last member.
        while (!room.empty() && (!inflater.is_between_members() || is_at_gzip())) {
            have_unread(1);
            inflater.unpack(unread_, room);
        }
        const std::string_view piece(unpacked_.data(), room.data());
        n_unpacked_ += std::ssize(piece);
        if (n_unpacked_ > freely_unpacked_bytes &&
            n_unpacked_ > max_compression_ratio * (n_read_ - std::ssize(unread_)) &&
            file_.has_size()) {
            throw ParseError(0, concat("it unpacks to over ", max_compression_ratio,
                                       " times its size; if that is right, unpack it first"));
        }
        return piece;
    }

    bool is_at_gzip() {
        have_unread(Inflater::magic.size());
        return unread_.starts_with(Inflater::magic);
    }

    // If fewer bytes than these are at hand, reads on to a whole piece or the end of the file.
    void have_unread(std::size_t least) {
        if (unread_.size() >= least) {
            return;
        }
        std::span<char> room = std::span<char>(read_).subspan(unread_.size());
        std::ranges::copy(std::string(unread_), read_.begin());
        try {
            while (!room.empty() && !has_ended_) {
                const std::size_t count = file_.read_some(room);
                room = room.subspan(count);
                n_read_ += static_cast<std::int64_t>(count);
                has_ended_ = count == 0;
            }
        } catch (const std::system_error& error) {
            throw ParseError(0, error.code().message());
        }
        unread_ = {read_.data(), room.data()};
    }

    platform::InputFile file_;
    std::optional<Inflater> inflater_;
    Buffer<char> read_{piece_bytes};
    Buffer<char> unpacked_{piece_bytes};
    std::string_view unread_;
    std::int64_t n_read_ = 0;
    std::int64_t n_unpacked_ = 0;
    bool has_ended_ = false;
};

inline void refuse_other_containers(std::string_view start) {
    for (const auto& [magic, what] :
         std::initializer_list<std::pair<std::string_view, std::string_view>>{
             {Inflater::magic, "gzip, and zlib is not installed"},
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
