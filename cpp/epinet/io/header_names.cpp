#include "epinet/io/header_names.hpp"

#include <algorithm>
#include <array>
#include <string>

namespace epinet {
namespace {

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

std::optional<std::size_t> named_weight_column(const Row& header) {
    return first_found(header, weight_names());
}

std::optional<std::size_t> named_time_column(const Row& header) {
    return first_found(header, {"t", "time", "timestamp", "datetime", "contacttime"});
}

}  // namespace epinet
