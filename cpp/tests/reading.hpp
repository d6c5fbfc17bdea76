#pragma once

#include <string>
#include <vector>

#include "epinet/io/edge_list_parser.hpp"
#include "epinet/io/edge_list_writer.hpp"

namespace epinet::test {

// The graph as it would be written, or the error.
inline std::string reading_of(std::string_view text, std::size_t piece_size,
                              const ReadOptions& options = {}) {
    try {
        EdgeListParser parser(options);
        for (std::size_t at = 0; at < text.size(); at += piece_size) {
            // A copy, so that reading past the piece is an error that the sanitizer sees.
            const std::string_view piece = text.substr(at, piece_size);
            const std::vector<char> copy(piece.begin(), piece.end());
            parser.feed({copy.data(), copy.size()});
        }
        const ParsedGraph parsed = parser.finish();
        std::string written;
        write_edge_list(
            parsed.graph, parsed.labels, '\t', [&](auto piece) { written += piece; },
            parsed.attributes);
        return written;
    } catch (const std::invalid_argument& error) {
        return std::string("error: ") + error.what();
    }
}

}  // namespace epinet::test
