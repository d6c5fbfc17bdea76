#include "table.hpp"

#include <algorithm>
#include <bit>

#include "epinet/io/fields.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet::app {
namespace {

bool is_utf8(std::string_view text) {
    int pending = 0;
    for (const char c : text) {
        const int ones = std::countl_one(static_cast<unsigned char>(c));
        if ((ones == 1) != (pending > 0) || ones > 4) {
            return false;
        }
        pending = ones == 1 ? pending - 1 : std::max(ones - 1, 0);
    }
    return pending == 0;
}

void append_json(std::string& out, std::string_view text) {
    require(is_utf8(text), "JSON needs UTF-8, and the label ", excerpt(text), " is not; use CSV");
    constexpr std::string_view hex = "0123456789abcdef";
    out += '"';
    for (const char c : text) {
        const auto code = static_cast<unsigned char>(c);
        if (code < ' ' || c == '"' || c == '\\') {
            out += {'\\', 'u', '0', '0', hex[code / 16], hex[code % 16]};
        } else {
            out += c;
        }
    }
    out += '"';
}

// Text that a spreadsheet would run as a formula gets a leading apostrophe.
void append_csv(std::string& out, std::string_view text) {
    const bool quoted = text.find_first_of(",\"") != npos;
    out += quoted ? "\"" : "";
    out += looks_like_formula(text) ? "'" : "";
    for (const char c : text) {
        out.append(c == '"' ? 2 : 1, c);
    }
    out += quoted ? "\"" : "";
}

}  // namespace

Table::Table(const std::vector<std::string>& columns, bool json) : json_(json) {
    for (const std::string& name : columns) {
        append(columns_.emplace_back(), std::string_view(name));
    }
}

std::string Table::opening(std::string_view about) const {
    if (json_) {
        return concat("{", about, ", \"rows\": [");
    }
    std::string header;
    for (const std::string_view column : columns_) {
        header += concat(header.empty() ? "" : ",", column);
    }
    return header + '\n';
}

void Table::start_cell(std::string& out, std::size_t column) const {
    if (json_) {
        out += column == 0 ? ",\n{" : ", ";
        out += columns_[column];
        out += ": ";
    } else if (column > 0) {
        out += ',';
    }
}

void Table::append(std::string& out, std::string_view text) const {
    (json_ ? append_json : append_csv)(out, text);
}

void Table::append(std::string& out, NodeCell cell) const {
    if (cell.node == no_node) {
        out += json_ ? "null" : "";
    } else if (!cell.labels.texts.empty()) {
        append(out, cell.labels.texts[cell.node]);
    } else {
        append(out, cell.labels.integers.empty() ? cell.node : cell.labels.integers[cell.node]);
    }
}

void Table::append(std::string& out, std::optional<double> value) const {
    if (value) {
        append(out, *value);
    } else if (json_) {
        out += "null";
    }
}

}  // namespace epinet::app
