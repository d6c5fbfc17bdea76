#include <array>
#include <string>

#include "epinet/io/edge_list_parser.hpp"
#include "epinet/io/edge_list_writer.hpp"
#include "epinet/random/keyed.hpp"
#include "support.hpp"

namespace epinet::test {
namespace {

// The graph as it would be written, or the error.
std::string reading_of(std::string_view text, std::size_t piece_size) {
    try {
        EdgeListParser parser({});
        for (std::size_t at = 0; at < text.size(); at += piece_size) {
            // A copy, so that reading past the piece is an error that the sanitizer sees.
            const std::string_view piece = text.substr(at, piece_size);
            const std::vector<char> copy(piece.begin(), piece.end());
            parser.feed({copy.data(), copy.size()});
        }
        const ParsedGraph parsed = parser.finish();
        std::string written;
        write_edge_list(parsed.graph, parsed.labels, '\t', [&](auto piece) { written += piece; });
        return written;
    } catch (const std::invalid_argument& error) {
        return std::string("error: ") + error.what();
    }
}

}  // namespace

TEST_CASE("where the pieces are cut changes neither the graph nor a line number") {
    std::string text = "# a comment\r\n";
    for (int i = 0; i < 1500; ++i) {
        text += std::to_string(i) + " " + std::to_string(i * 7 % 1500);
        text += std::array{"\n", "\r\n", "\r"}[i % 3];
    }
    const std::string whole = reading_of(text, text.size());
    CHECK(whole.starts_with("# epinetcore edge list"));
    for (const std::size_t piece_size : {1, 2, 3, 7, 64, 1000}) {
        CHECK(reading_of(text, piece_size) == whole);
        CHECK(reading_of(text + "5\n", piece_size).starts_with("error: line 1502:"));
    }
}

TEST_CASE("random text gives a graph that survives writing, or an error") {
    const std::vector<std::string> tokens{
        "1", "2",  "30", "007", "1.0", "a",  "b c", "\"", "#", "%",  "(", ")",       " ",
        " ", "\t", ",",  ";",   "\n",  "\n", "\n",  "\r", "-", "NA", "{", "\xC2\xA0"};
    Stream random(11);
    int n_graphs = 0;
    for (int trial = 0; trial < 20'000; ++trial) {
        std::string text;
        for (std::uint64_t length = random.below(14); length > 0; --length) {
            text += tokens[random.below(tokens.size())];
        }
        CAPTURE(text);
        const std::string reading = reading_of(text, 1 + random.below(9));
        if (!reading.starts_with("error: ")) {
            ++n_graphs;
            REQUIRE(reading_of(reading, 5) == reading);
        }
    }
    CHECK(n_graphs > 1000);
}

}  // namespace epinet::test
