#include "node_factors.hpp"

#include <algorithm>
#include <span>

#include "epinet/graph/node_set.hpp"
#include "files.hpp"
#include "input.hpp"

namespace epinet::app {
namespace {

std::vector<double> parse_node_factors(std::string_view text, const ParsedGraph& loaded) {
    std::vector<double> factors(loaded.graph.n_nodes(), 1);
    NodeSet listed(loaded.graph.n_nodes());
    FieldSplitter splitter;
    WeightColumn values;
    std::vector<Node> nodes;
    char separator = blanks;
    std::size_t label_column = 0;
    text.remove_prefix(text.starts_with("\xEF\xBB\xBF") ? 3 : 0);
    for (std::uint64_t line = 1; !text.empty(); ++line) {
        const std::string_view row = text.substr(0, text.find_first_of("\r\n"));
        text.remove_prefix(row.size());
        text.remove_prefix(text.starts_with("\r\n") ? 2 : std::min<std::size_t>(text.size(), 1));
        if (is_empty_row(trim(row)) || is_comment(trim(row))) {
            continue;
        }
        for (const char candidate : nodes.empty() ? std::string_view(",;\t") : "") {
            separator = is_separated_by(row, candidate) ? candidate : separator;
        }
        const auto& fields = splitter.fields();
        const bool is_pair = splitter.split(row, separator) && fields.size() >= 2 &&
                             std::ranges::none_of(std::span(fields).subspan(2), starts_with_number);
        const Node v = is_pair ? find_node(loaded, fields[label_column]) : no_node;
        if (is_pair && nodes.empty() && v == no_node && !starts_with_number(fields[1])) {
            const std::string second = to_lower(fields[1]);  // of a header
            label_column = second == "id" || second == "node" || second == "label" ? 1 : 0;
            continue;
        }
        if (v == no_node || !listed.insert(v)) {
            throw ParseError(line, concat("expected a node not yet listed and its factor, in the ",
                                          "encoding of the graph, got ", excerpt(row)));
        }
        nodes.push_back(v);
        values.add(line, fields[1 - label_column]);
    }
    require(!nodes.empty(), "the file lists no nodes");
    const Buffer<double> numbers = values.finish(separator);
    for (std::size_t i = 0; i < nodes.size(); ++i) {
        factors[nodes[i]] = numbers[i];
    }
    return factors;
}

}  // namespace

std::vector<double> read_node_factors(const std::string& path, const ParsedGraph& loaded) {
    return reading(path, [&](Input& input, std::string_view piece) {
        std::string text;
        for (; !piece.empty(); piece = input.next_piece()) {
            text += piece;
        }
        return parse_node_factors(text, loaded);
    });
}

}  // namespace epinet::app
