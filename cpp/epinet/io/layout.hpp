// Working out from its first lines how an edge list is laid out, and refusing what only looks like
// one. Where the lines could mean two things, the error names the option that settles it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "epinet/graph/weights.hpp"
#include "epinet/io/sample.hpp"

namespace epinet {

// Where a row has the partners of its first id.
enum class Partners : std::uint8_t {
    detect,
    one,
    rest_of_row,  // an adjacency list
    after_kind,   // SIF
};

// For reading a list of contacts with its times. Columns are chosen as those of the ids are.
struct TimeOptions {
    std::string time_column{};  // empty to find it
    std::string end_column{};
    // A number in the unit of the times, a length such as 20s, or a column. Empty to find it.
    std::string duration{};
    std::optional<bool> day_first{};
};

struct ReadOptions {
    // The two id columns, each a name in the header or a position from 0, or several of those
    // joined by + for an id in parts. Empty to find them.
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
    Partners partners = Partners::detect;
    // Whether the two id columns hold different things, such as people and groups.
    std::optional<bool> two_mode{};
    // The text was made from a table in memory, so it has tabs and no titles.
    bool is_from_memory = false;
    std::string file_name{};     // whose ending may give the format
    std::string layer_column{};  // or the key in networkx's dicts; empty for no layers
    // A table of the nodes and the names of its columns, for whoever opens the files.
    std::string node_file{};
    std::vector<std::string> node_columns{};
    std::optional<TimeOptions> times{};  // without them, contacts are added up
};

struct NumberedLine {
    std::uint64_t number;
    std::string text;
};

using Columns = std::vector<std::size_t>;

enum class TimeScale : std::uint8_t { numbers, clock, dates };  // the last two are read as seconds

struct TimeColumns {
    Columns start;  // two for a day and a time of day
    Columns end;    // may be empty
    std::optional<std::size_t> length;
    double length_factor = 1;        // from its unit to that of the times
    std::optional<double> duration;  // of every contact, in that unit
    TimeScale scale = TimeScale::numbers;
    std::optional<double> unit;  // in seconds, if it is known
    bool has_clock = false;
    bool may_lack_days = false;

    [[nodiscard]] bool uses(std::size_t column) const;
    [[nodiscard]] std::size_t last_column() const;
};

struct Layout {
    char separator = blanks;
    Row header;  // empty if there is none
    std::size_t n_columns = 2;
    // The rows above the body, in their order.
    std::size_t n_title_rows = 0;
    std::size_t n_header_rows = 0;
    bool may_open_with_sizes = false;  // which only the end of the file can confirm
    bool may_have_header = false;      // although it was taken for an edge

    Columns source{0};  // several for an id in parts
    Columns target{1};
    Columns further_targets;  // as in friend1, friend2, friend3
    Partners partners = Partners::one;
    bool source_ends_in_colon = false;
    bool is_two_mode = false;
    bool people_are_second = false;
    bool na_is_a_name = false;
    bool source_may_be_blank = false;

    bool is_contact_list = false;
    std::optional<ColumnPair> interval;  // the start and the end of a contact
    std::optional<TimeColumns> times;    // if they are kept
    bool weighs_by_duration = false;
    std::optional<std::size_t> weight_column;
    // Of weights that are not used, except that a zero there is no edge.
    std::optional<std::size_t> tie_column;
    bool zero_is_in_doubt = false;
    std::string dict_key;  // if either of those columns holds Python dicts

    std::optional<std::size_t> layer_column;
    std::string layer_key;                           // if that column holds Python dicts
    std::optional<std::size_t> likely_layer_column;  // that nobody asked for

    // Whether a row may have a different number of fields without that hiding a mistake.
    bool ragged_allowed = false;

    [[nodiscard]] std::string_view name_of(std::size_t column) const {
        return cell_of(header, column);
    }
    [[nodiscard]] bool lists_partners() const { return partners != Partners::one; }
};

// What the comments above the first row say.
struct Preamble {
    std::string last_comment;
    bool is_from_networkx = false;  // which heads only adjacency lists with the time
    bool is_konect = false;
};

// Those that are not empty.
std::vector<NumberedLine> filled_lines(std::string_view text);

char detect_separator(std::span<const NumberedLine> rows);
Table split_rows(std::span<const NumberedLine> rows, char separator);

// `rows` are the first lines that are neither comments nor empty.
Layout detect_layout(std::span<const NumberedLine> rows, const Preamble& preamble,
                     ReadOptions options);

}  // namespace epinet
