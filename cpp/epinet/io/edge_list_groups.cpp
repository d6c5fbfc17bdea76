// How EdgeListParser reads the layers of the edges, and the attributes in a file of our own.
#include <algorithm>
#include <utility>

#include "epinet/io/attribute_values.hpp"
#include "epinet/io/edge_list_parser.hpp"
#include "epinet/io/edge_list_writer.hpp"
#include "epinet/io/field_values.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {

void EdgeListParser::take_layer(std::uint64_t number) {
    std::string_view name = trim(field(layout_.layer_column.value_or(0)));
    std::string unescaped;
    if (declared_edges_) {
        name = unescaped = own_cell(field(layout_.layer_column.value_or(0)), layout_.separator);
    } else if (!layout_.layer_key.empty()) {
        name = dict_entry(name, layout_.layer_key).value_or("");
        if (name.size() > 1 && (name[0] == '\'' || name[0] == '"')) {
            name = name.substr(1, name.size() - 2);
        }
    } else if (name.ends_with(".0") && as_integer(name)) {
        name.remove_suffix(2);  // as pandas may write a number
    }
    const Node n_known = layer_names_.size();
    const Node layer = layer_names_.number_of(name);
    if (layer == n_known) {
        if (declared_edges_) {
            throw ParseError(number, concat("the layer ", excerpt(name),
                                            " is not among those that the file declares"));
        }
        if (is_blank_text(name)) {
            throw ParseError(
                number,
                "the layer is missing; give such rows a layer of their own, such as 'other'");
        }
        if (layer == max_layers) {
            throw ParseError(
                number,
                concat("a graph can have at most ", max_layers, " layers, and ", excerpt(name),
                       " is one more; set layer to a column with fewer values"));
        }
    }
    layer_of_edge_.push_back(static_cast<LayerNumber>(layer));
}

// Sorted, so that the order of the rows does not matter, unless the file declares an order.
std::vector<std::string> EdgeListParser::settle_layer_names() {
    std::vector<std::string> names;
    names.reserve(layer_names_.size());
    for (Node layer = 0; layer < layer_names_.size(); ++layer) {
        names.emplace_back(layer_names_[layer]);
    }
    if (declared_edges_) {
        return names;
    }
    std::ranges::sort(names);
    std::vector<LayerNumber> ranks;
    ranks.reserve(names.size());
    for (Node layer = 0; layer < names.size(); ++layer) {
        ranks.push_back(static_cast<LayerNumber>(std::ranges::find(names, layer_names_[layer]) -
                                                 names.begin()));
    }
    for (LayerNumber& layer : layer_of_edge_) {
        layer = ranks[layer];
    }
    return names;
}

bool EdgeListParser::take_own_groups(std::string_view comment) {
    const std::string_view key = comment.substr(0, comment.find(layout_.separator));
    if (key != own_layers_key && key != own_attributes_key && key != own_kinds_key &&
        key != own_node_key) {
        return false;
    }
    if (!splitter_.split(comment, layout_.separator)) {
        throw ParseError(n_lines_, concat("the quotes in ", excerpt(comment), " do not match"));
    }
    Row cells;
    for (const std::string_view cell : std::span(splitter_.fields()).subspan(1)) {
        cells.push_back(own_cell(cell, layout_.separator));
    }
    while (!cells.empty() && cells.back().empty()) {  // a spreadsheet pads its rows
        cells.pop_back();
    }
    const auto refuse_unless = [&](bool holds, std::string_view expected) {
        if (!holds) {
            throw ParseError(n_lines_, concat("expected ", expected, ", got ", excerpt(comment)));
        }
    };
    const bool has_begun = !attribute_ids_.empty();
    if (key == own_layers_key) {
        for (const std::string& name : cells) {
            refuse_unless(layer_names_.number_of(name) < max_layers, "fewer layers");
        }
    } else if (key == own_attributes_key) {
        for (const std::string& name : cells) {
            refuse_unless(!has_begun && !name.empty() &&
                              std::ranges::count(attributes_, name, &Attribute::name) == 0,
                          "a name of its own for each attribute, above the nodes");
            attributes_.push_back({name, {}, {}});
        }
        attribute_values_.resize(attributes_.size());
    } else if (key == own_kinds_key) {
        refuse_unless(!has_begun && cells.size() == attributes_.size(),
                      "one kind for each attribute");
        for (std::size_t i = 0; i < cells.size(); ++i) {
            attributes_[i].kind = parse_value_kind(cells[i]);
        }
    } else {
        refuse_unless(!cells.empty() && cells.size() <= attributes_.size() + 1,
                      "an id and a value for each attribute");
        cells.resize(attributes_.size() + 1);
        attribute_ids_.push_back(cells[0]);
        for (std::size_t i = 0; i < attributes_.size(); ++i) {
            auto& [name, values, codes, kind] = attributes_[i];
            codes.push_back(attribute_values_[i].number_of(cells[i + 1]));
            if (codes.back() == values.size()) {
                refuse_unless(is_of_kind(cells[i + 1], kind),
                              concat("the kind ", name_of(kind), " under ", excerpt(name)));
                values.push_back(cells[i + 1]);
            }
        }
    }
    leave_out(Reason::groups, n_lines_);
    return true;
}

std::vector<Attribute> EdgeListParser::settle_attributes(const Labels& labels) {
    if (attributes_.empty()) {
        return {};
    }
    std::vector<Node> row_of(labels.integers.size() + labels.texts.size(), no_node);
    for (Node row = 0; row < attribute_ids_.size(); ++row) {
        const Node v = find_label(labels, attribute_ids_[row]);
        require(v != no_node && row_of[v] == no_node, "attributes are given for ",
                excerpt(attribute_ids_[row]), v == no_node ? ", which is not a node" : " twice");
        row_of[v] = row;
    }
    require(attribute_ids_.size() == row_of.size(), "attributes are given for only ",
            attribute_ids_.size(), " of the ", row_of.size(), " nodes");
    for (Attribute& attribute : attributes_) {
        const std::vector<std::uint32_t> by_row = attribute.codes;
        std::ranges::transform(row_of, attribute.codes.begin(),
                               [&](Node row) { return by_row[row]; });
    }
    return std::move(attributes_);
}

}  // namespace epinet
