#include <array>
#include <string>

#include "epinet/random/keyed.hpp"
#include "reading.hpp"
#include "support.hpp"

namespace epinet::test {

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
