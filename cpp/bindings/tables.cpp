// The rules for the cells of tables, which Python's readers share with the engine's.
#include <string>
#include <unordered_map>

#include "bindings.hpp"
#include "epinet/io/attribute_values.hpp"
#include "epinet/io/header_names.hpp"
#include "epinet/io/layer_columns.hpp"
#include "epinet/io/node_factors.hpp"
#include "epinet/io/node_table.hpp"
#include "epinet/io/numbers.hpp"

namespace epinet::bindings {
namespace {

char first_of(std::string_view text) { return text.empty() ? '\0' : text[0]; }

py::array_t<double> parse_column(const std::vector<std::pair<std::uint64_t, std::string>>& cells,
                                 std::string_view decimal, std::string_view separator,
                                 bool are_counts) {
    NumberColumn column(first_of(decimal));
    for (const auto& [line, cell] : cells) {
        if (!column.add(line, cell)) {
            throw ParseError(line, "expected a number, got " + excerpt(cell));
        }
    }
    return to_numpy<double>(
        column.finish(first_of(separator), are_counts, "set decimal to '.' or ','"));
}

py::array_t<double> factors_by_label(std::string_view text, std::string_view name,
                                     const std::vector<std::string>& labels) {
    std::unordered_map<std::string_view, Node> nodes;
    for (Node v = 0; v < labels.size(); ++v) {
        nodes.emplace(labels[v], v);
    }
    const auto find_node = [&](std::string_view label) {
        auto found = nodes.find(label);
        if (const auto id = as_integer(label); id && found == nodes.end()) {
            found = nodes.find(std::to_string(*id));
        }
        return found == nodes.end() ? no_node : found->second;
    };
    return to_numpy<double>(
        parse_node_factors(text, name, static_cast<Node>(labels.size()), find_node));
}

py::tuple as_spelt(const Attribute& attribute) {
    return py::make_tuple(attribute.name, attribute.values,
                          to_numpy<std::uint32_t>(attribute.codes), name_of(attribute.kind));
}

py::dict node_table_of(std::vector<std::pair<std::uint64_t, Row>> numbered,
                       const std::vector<std::string>& linked, std::string_view separator,
                       Row names, std::optional<bool> header) {
    std::vector<ShownRow> rows;
    rows.reserve(numbered.size());
    for (auto& [line, cells] : numbered) {
        rows.push_back({line, std::move(cells)});
    }
    const NodeTable table = interruptibly([&] {
        return read_node_table(rows, linked, {first_of(separator), std::move(names), header});
    });
    py::list attributes;
    for (const Attribute& attribute : table.attributes) {
        attributes.append(as_spelt(attribute));
    }
    using py::literals::operator""_a;
    return py::dict("names"_a = table.names, "id_column"_a = table.id_column, "body"_a = table.body,
                    "repeats"_a = table.repeats, "ids"_a = table.ids, "attributes"_a = attributes,
                    "notes"_a = table.notes);
}

}  // namespace

void register_tables(py::module_& module) {
    module.def("plain_name", plain_name);
    module.def("names_a_total", names_a_total);
    module.def("marks_for_missing", marks_for_missing);
    module.def("weight_names", weight_names);
    module.def("node_id_names", node_id_names);
    module.def("is_number", [](std::string_view cell) { return read_number(cell).is_number(); });
    module.def("decimal_mark_in", [](const std::vector<std::string>& cells) {
        const char mark = decimal_mark_in(cells);
        return std::string(mark == 0 ? 0 : 1, mark);
    });
    module.def("is_blank_text", is_blank_text);
    module.def("may_name_layers", may_name_layers);
    module.def("read_node_table", node_table_of);
    module.def("attribute_from_cells",
               [](const std::string& name, const std::vector<std::string_view>& cells) {
                   std::vector<std::string> notes;
                   const Attribute attribute = attribute_from_cells(name, cells, ',', notes);
                   return py::make_tuple(as_spelt(attribute), notes);
               });
    module.def("parse_column", parse_column);
    module.def("parse_node_factors", factors_by_label);
}

}  // namespace epinet::bindings
