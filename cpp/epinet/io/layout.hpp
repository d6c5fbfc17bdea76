// Working out from its first lines how an edge list is laid out, and refusing what only looks like
// one. Where the lines could mean two things, the error names the option that settles it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "epinet/graph/weights.hpp"
#include "epinet/io/fields.hpp"

namespace epinet {

struct ReadOptions {
    // The two id columns, each a name in the header or a position from 0. Empty to find them.
    std::vector<std::string> columns{};
    std::optional<bool> header{};
    // Whether each row is one contact at one time. Their counts then become the weights.
    std::optional<bool> contacts{};
    // Unless set, only contact lists and weighted files of our own give weights.
    std::optional<bool> weighted{};
    std::string weight_column{};  // empty to find it
    Combine combine = Combine::same;
    // Unless set, only directed files of our own give directions.
    std::optional<bool> directed{};
    bool mutual = false;    // keep only the pairs that are stated both ways
    bool text_ids = false;  // keep ids as written, even if they look like numbers
};

struct NumberedLine {
    std::uint64_t number;
    std::string text;
};

struct Layout {
    char separator = blanks;
    std::vector<std::string> header;  // empty if there is none
    std::size_t source_column = 0;
    std::size_t target_column = 1;
    std::optional<std::size_t> weight_column;
    std::size_t n_columns = 2;
    std::size_t n_title_rows = 0;
    std::size_t n_leading_rows = 0;  // those, and the header if it is a row
    bool is_contact_list = false;
    // Whether a row may have a different number of fields without that hiding a mistake.
    bool ragged_allowed = false;
};

// `rows` are the first lines that are neither comments nor empty, and `last_comment` is the
// one just before them.
Layout detect_layout(std::span<const NumberedLine> rows, std::string_view last_comment,
                     const ReadOptions& options);

}  // namespace epinet
