#include "epinet/io/header_names.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

using NamePair = std::pair<std::string_view, std::string_view>;

constexpr std::array<NamePair, 20> id_column_names{{
    {"source", "target"},
    {"from", "to"},
    {"src", "dst"},
    {"src", "dest"},
    {"src", "trg"},
    {"source", "destination"},
    {"origin", "destination"},
    {"fromnodeid", "tonodeid"},
    {"fromid", "toid"},
    {"fromnode", "tonode"},
    {"sourceid", "targetid"},
    {"sender", "receiver"},
    {"sender", "recipient"},
    {"ego", "alter"},
    {"infector", "infectee"},
    {"case", "contact"},
    {"person", "contact"},
    {"tail", "head"},
    {"i", "j"},
    {"u", "v"},
}};

std::optional<std::size_t> first_found(const Row& header,
                                       const std::vector<std::string_view>& names) {
    for (const std::string_view name : names) {
        if (const auto column = find_column(header, name)) {
            return column;
        }
    }
    return std::nullopt;
}

}  // namespace

std::string plain_name(std::string_view name) {
    std::string plain = to_lower(name);
    std::erase_if(plain, [](char c) { return std::string_view(" \t_-./#%").find(c) != npos; });
    return plain;
}

const std::vector<std::string_view>& weight_names() {
    static const std::vector<std::string_view> names{"weight", "weights",  "edgeweight", "w",
                                                     "value",  "strength", "count"};
    return names;
}

const std::vector<std::string_view>& node_id_names() {
    static const std::vector<std::string_view> names{"id",     "index", "node",  "nodeid",
                                                     "vertex", "name",  "label", "person"};
    return names;
}

const std::vector<std::string_view>& marks_for_missing() {
    static const std::vector<std::string_view> marks{"na",   "n/a",  "#n/a", "nan",
                                                     "null", "none", "."};
    return marks;
}

bool marks_missing_value(std::string_view cell) {
    return cell.size() <= 4 && std::ranges::count(marks_for_missing(), to_lower(cell)) > 0;
}

bool names_a_total(std::string_view cell) {
    constexpr std::array<std::string_view, 9> words{
        "total", "totals", "totale", "totales", "sum", "summe", "gesamt", "insgesamt", "world"};
    std::string word = to_lower(cell.substr(0, cell.find_last_not_of(": ") + 1));
    for (const std::string_view prefix : {"grand", "sub"}) {
        if (word.starts_with(prefix) && word.find("total") != npos) {
            word.erase(0, word.find_first_not_of(" -", prefix.size()));
        }
    }
    return std::ranges::count(words, word) > 0;
}

std::optional<std::size_t> find_column(const Row& header, std::string_view name) {
    const auto found = std::ranges::find(header, plain_name(name), plain_name);
    if (found == header.end()) {
        return std::nullopt;
    }
    return static_cast<std::size_t>(found - header.begin());
}

std::optional<std::pair<std::size_t, std::size_t>> named_id_columns(const Row& header) {
    const auto both = [&](std::string_view first, std::string_view second) {
        const auto source = find_column(header, first);
        const auto target = find_column(header, second);
        return source && target ? std::optional(std::pair(*source, *target)) : std::nullopt;
    };
    for (const auto& [first, second] : id_column_names) {
        if (const auto columns = both(first, second)) {
            return columns;
        }
    }
    for (const std::string stem :
         {"node", "id", "person", "name", "vertex", "user", "actor", "v"}) {
        for (const auto& [first, second] : {NamePair{"1", "2"}, NamePair{"a", "b"}}) {
            if (const auto columns = both(concat(stem, first), concat(stem, second))) {
                return columns;
            }
        }
    }
    return std::nullopt;
}

std::optional<std::size_t> named_weight_column(const Row& header) {
    return first_found(header, weight_names());
}

std::optional<std::size_t> named_time_column(const Row& header) {
    return first_found(header, {"t", "time", "timestamp", "datetime", "contacttime"});
}

}  // namespace epinet
