#include "epinet/io/konect.hpp"

#include <algorithm>

#include "epinet/io/fields.hpp"
#include "epinet/io/words.hpp"

namespace epinet {

std::optional<Konect> Konect::from_banner(std::uint64_t line, std::string_view comment) {
    static const WordSet shapes("sym asym bip");
    const Words words = words_of(comment);
    if (!comment.starts_with('%') || words.empty() || words.size() > 3 || !shapes.has(words[0])) {
        return std::nullopt;
    }
    if (words.back() == "dynamic") {
        throw ParseError(line,
                         "in a dynamic KONECT file rows also remove edges; to take every row as an "
                         "edge, delete this line");
    }
    return Konect{words[0] != "asym", words[0] == "bip", words.back() == "unweighted"};
}

void Konect::take_sizes(std::string_view comment) {
    const Words words = words_of(comment);
    const auto count = [&](std::size_t i) { return as_integer(words[i]).value_or(-1); };
    if (!sizes && words.size() == 3 && std::min({count(0), count(1), count(2)}) >= 0) {
        sizes = {count(0), count(1), count(2)};
    }
}

}  // namespace epinet
