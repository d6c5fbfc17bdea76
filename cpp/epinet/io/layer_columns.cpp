#include "epinet/io/layer_columns.hpp"

#include <algorithm>

#include "epinet/io/header_words.hpp"
#include "epinet/io/id_columns.hpp"
#include "epinet/io/words.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

bool holds_ids_or_weights(const Layout& layout, std::size_t column) {
    const auto is_among = [&](const Columns& columns) {
        return std::ranges::count(columns, column) > 0;
    };
    return is_among(layout.source) || is_among(layout.target) || is_among(layout.further_targets) ||
           layout.weight_column == column;
}

}  // namespace

bool may_name_layers(std::string_view name) {
    static const WordSet words(
        "layer layers setting context location place venue relation relationship type kind");
    return words.has_any(words_of(name));
}

void set_layer_column_aside(Layout& layout, Table& body, const ReadOptions& options) {
    const std::string& choice = options.layer_column;
    if (layout.partners == Partners::after_kind) {
        require(choice == "1" || may_name_layers(choice),
                "in SIF the layer is the kind of tie, so set layer=1, got ", excerpt(choice));
        layout.layer_column = 1;
        return;
    }
    if (layout.header.empty() && !as_integer(choice) && !body.empty()) {
        const auto dict =
            std::ranges::find_if(body[0], [](auto& cell) { return cell.starts_with('{'); });
        if (dict != body[0].end()) {
            layout.layer_column = dict - body[0].begin();
            layout.layer_key = choice;
            return;
        }
    }
    const std::size_t column = chosen_column(choice, layout.header);
    require(column < layout.n_columns, "layer names column ", column, ", but the columns are 0 to ",
            layout.n_columns - 1);
    layout.layer_column = column;
    if (column < layout.header.size()) {
        layout.header[column] = "layer";
    }
    for (Row& row : body) {
        if (column < row.size()) {
            row[column].clear();
        }
    }
}

void check_layer_column(const Layout& layout) {
    require(layout.partners != Partners::rest_of_row,
            "a list of each person's partners has no layers");
    require(
        !layout.layer_key.empty() || !holds_ids_or_weights(layout, layout.layer_column.value_or(0)),
        "the column of layers cannot also hold ids or weights; set layer to another, or choose the "
        "ids with columns");
}

void find_likely_layer_column(Layout& layout, const Sample& sample) {
    const std::vector<Twins> twins = twin_columns(layout.header);
    for (std::size_t column = 0; column < layout.header.size() && !layout.lists_partners();
         ++column) {
        const bool is_about_one_end = std::ranges::any_of(twins, [&](const Twins& pair) {
            return pair.columns.first == column || pair.columns.second == column;
        });
        // Gephi says under Type whether an edge is directed.
        const auto& values = sample.values(column);
        const bool says_direction = values.contains("Directed") || values.contains("Undirected");
        if (may_name_layers(layout.header[column]) && !is_about_one_end && !says_direction &&
            !holds_ids_or_weights(layout, column) && !values.empty() &&
            values.size() <= max_layers) {
            layout.likely_layer_column = column;
            return;
        }
    }
}

}  // namespace epinet
