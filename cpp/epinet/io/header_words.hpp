// What the header of an edge list says about its columns. Names count by their whole words.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "epinet/io/sample.hpp"

namespace epinet {

enum class Topic : std::uint8_t {
    unknown,
    person,
    home,   // a group that a person has one of, and may be numbered within
    group,  // any other group, place or event
    time,
    tie,  // whether the two are linked, or how strongly
    attribute,
    row_number,
    made_up,  // by a program, such as V1
};

Topic topic_of(std::string_view name);

inline bool is_group(Topic topic) { return topic == Topic::home || topic == Topic::group; }

// Two columns that say the same of either end of an edge, such as source and target, or age_a and
// age_b.
struct Twins {
    ColumnPair columns;
    Topic topic;
};

// The best known come first.
std::vector<Twins> twin_columns(const Row& header);

// Names such as source and target, whatever else the row holds.
bool are_usual_id_names(std::string_view first, std::string_view second);

// Whether the words alone suggest a header.
bool reads_like_header(const Row& row);

// The first run of columns such as friend1, friend2 and friend3, among those of people or unknown.
std::vector<std::size_t> numbered_columns(const Row& header);

// A word such as friend, which names somebody from another's point of view.
bool names_a_partner(std::string_view name);
// A word such as infector, for somebody whom an index case lacks.
bool names_an_infector(std::string_view name);
// Such as patient and nurse, who may well be numbered separately.
bool name_two_kinds(std::string_view first, std::string_view second);

bool names_an_end(std::string_view name);
std::optional<ColumnPair> named_start_and_end(const Row& header);

}  // namespace epinet
