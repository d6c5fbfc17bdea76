#include "epinet/io/edge_list_writer.hpp"

#include <numeric>
#include <sstream>
#include <string>

#include "epinet/graph/layering.hpp"
#include "epinet/io/attribute_values.hpp"
#include "epinet/io/edge_list_parser.hpp"
#include "epinet/io/fields.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {
namespace {

constexpr std::string_view banner_start = "# epinetcore edge list, format ";
constexpr int format_version = 2;
constexpr std::size_t piece_bytes = std::size_t{1} << 20;

void append_quoted(std::string& out, std::string_view text) {
    out += '"';
    for (const char c : text) {
        out.append(c == '"' ? 2 : 1, c);
    }
    out += '"';
}

constexpr std::string_view escaped_characters("\\\n\r\0", 4);
constexpr std::string_view escape_letters = "\\nr0";

// With the separator before it.
std::string as_own_cell(std::string_view text, char separator) {
    const bool is_guarded =
        separator == ',' && (looks_like_formula(text) || text.starts_with('\''));
    std::string escaped = is_guarded ? "'" : "";
    for (const char c : text) {
        if (const std::size_t which = escaped_characters.find(c); which != npos) {
            escaped += {'\\', escape_letters[which]};
        } else {
            escaped += c;
        }
    }
    std::string cell(1, separator);
    if (escaped.find_first_of(" \t,;\"#%/{\xC2\xEF") == npos) {
        return cell + escaped;
    }
    append_quoted(cell, escaped);
    return cell;
}

void append_text(std::string& out, std::string_view label) {
    require(!label.empty() && label.find_first_of(std::string_view("\r\n\0", 3)) == npos &&
                !is_empty_row(label),
            "the label ", excerpt(label), " cannot be written to an edge list: it is blank or ",
            "holds a line break");
    if (label.find_first_of(" \t,;\"#%/\xC2\xEF") == npos) {
        out += label;
        return;
    }
    append_quoted(out, label);
}

void append_label(std::string& out, const Labels& labels, Node v, char separator) {
    if (!labels.texts.empty()) {
        const std::string& label = labels.texts[v];
        const bool is_guarded = separator == ',' && (looks_like_formula(label) || label[0] == '\'');
        append_text(out, is_guarded ? '\'' + label : label);
        return;
    }
    append_number(out, labels.integers.empty() ? v : labels.integers[v]);
}

template <class EndLine>
void append_attributes(std::string& out, std::span<const Attribute> attributes,
                       const Labels& labels, char separator, const EndLine& end_line) {
    std::string kinds(own_kinds_key);
    out += own_attributes_key;
    for (const Attribute& attribute : attributes) {
        out += as_own_cell(attribute.name, separator);
        kinds += concat(separator, name_of(attribute.kind));
    }
    out += '\n' + kinds;
    end_line();
    for (Node v = 0; v < attributes[0].codes.size(); ++v) {
        const std::size_t start = out.size();
        out += own_node_key;
        if (labels.texts.empty()) {
            out += separator;
            append_label(out, labels, v, separator);
        } else {
            out += as_own_cell(labels.texts[v], separator);
        }
        for (const auto& [name, values, codes, kind] : attributes) {
            const std::string& value = values[codes[v]];
            out += kind == ValueKind::text ? as_own_cell(value, separator) : separator + value;
        }
        require(out.size() - start <= max_line_bytes, "the attributes of one node take more than ",
                max_line_bytes, " bytes, which is the limit of a line");
        end_line();
    }
}

}  // namespace

std::string own_cell(std::string_view cell, char separator) {
    cell.remove_prefix(separator == ',' && cell.starts_with('\'') ? 1 : 0);
    std::string text;
    for (std::size_t i = 0; i < cell.size(); ++i) {
        const std::size_t which =
            cell[i] == '\\' && i + 1 < cell.size() ? escape_letters.find(cell[i + 1]) : npos;
        text += which == npos ? cell[i] : escaped_characters[which];
        i += which == npos ? 0 : 1;
    }
    return text;
}

std::optional<OwnBanner> read_own_banner(std::uint64_t line, std::string_view comment) {
    if (!comment.starts_with(banner_start)) {
        return std::nullopt;
    }
    std::istringstream rest{std::string(comment.substr(banner_start.size()))};
    int version = 0;
    char colon = 0;
    OwnBanner banner{0,
                     comment.find("text ids") != npos,
                     comment.find("commas") != npos ? ',' : '\t',
                     comment.find("with weights") != npos,
                     comment.find(", directed") != npos,
                     comment.find("with layers") != npos};
    if (rest >> version && version > format_version) {
        throw ParseError(line, concat("this edge list has format ", version,
                                      ", which needs a newer version of epinetcore"));
    }
    if (!(rest >> colon >> banner.n_edges)) {
        return std::nullopt;
    }
    return banner;
}

void write_edge_list(const Graph& graph, const Labels& labels, char separator,
                     const std::function<void(std::string_view)>& sink,
                     std::span<const Attribute> attributes) {
    const std::size_t n_labels = labels.integers.size() + labels.texts.size();
    require(n_labels == 0 || n_labels == graph.n_nodes(), "expected ", graph.n_nodes(),
            " labels, got ", n_labels);
    require(!graph.is_complete() || graph.n_edges() <= max_nodes, "the complete graph of ",
            graph.n_nodes(), " nodes has too many edges to write; keep its spec instead");
    const Layers* layers = graph.layers();
    const std::vector<std::uint64_t> sizes = layer_sizes(graph);
    const std::uint64_t n_rows =
        layers == nullptr ? graph.n_edges() : std::reduce(sizes.begin(), sizes.end());
    std::string out = concat(
        banner_start, layers == nullptr && attributes.empty() ? 1 : format_version, ": ", n_rows,
        " edges, ", labels.texts.empty() ? "integer" : "text", " ids, separated by ",
        separator == ',' ? "commas" : "tabs", graph.is_directed() ? ", directed" : "",
        graph.is_weighted() ? ", with weights" : "", layers == nullptr ? "\n" : ", with layers\n");
    const auto end_line = [&] {
        out += '\n';
        if (out.size() >= piece_bytes) {
            checkpoint();
            sink(out);
            out.clear();
        }
    };

    std::vector<std::string> layer_cells;
    if (layers != nullptr) {
        out += own_layers_key;
        for (const std::string& name : layers->names) {
            out += layer_cells.emplace_back(as_own_cell(name, separator));
        }
        end_line();
    }
    if (!attributes.empty()) {
        append_attributes(out, attributes, labels, separator, end_line);
    }

    const Buffer<Node> in_degrees = graph.in_degrees();
    for (Node v = 0; v < graph.n_nodes(); ++v) {
        if (graph.degree(v) == 0 && in_degrees[v] == 0) {
            out += isolated_node_prefix;
            if (separator == ',' && !labels.texts.empty() && labels.texts[v].find(',') != npos) {
                out += ',';  // a spreadsheet honours quotes only at the start of a cell
            }
            append_label(out, labels, v, separator);
            end_line();
        }
    }
    const auto append_row = [&](Node u, Node v, double weight, std::string_view layer_cell) {
        append_label(out, labels, u, separator);
        out += separator;
        append_label(out, labels, v, separator);
        if (graph.is_weighted()) {
            out += separator;
            append_number(out, weight);
        }
        out += layer_cell;
        end_line();
    };
    for (Node u = 0; u < graph.n_nodes(); ++u) {
        for (const Node& v : graph.neighbours(u)) {
            if (graph.names_edge(u, v) && layers == nullptr) {
                append_row(u, v, graph.weight(&v), "");
            } else if (graph.names_edge(u, v)) {
                for_each_layer(graph, &v, [&](LayerNumber layer, double weight) {
                    append_row(u, v, weight, layer_cells[layer]);
                });
            }
        }
    }
    sink(out);
}

}  // namespace epinet
