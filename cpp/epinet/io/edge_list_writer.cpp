#include "epinet/io/edge_list_writer.hpp"

#include <sstream>
#include <string>

#include "epinet/io/fields.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {
namespace {

constexpr std::string_view banner_start = "# epinetcore edge list, format ";
constexpr int format_version = 1;
constexpr std::size_t piece_bytes = std::size_t{1} << 20;

void append_text(std::string& out, std::string_view label) {
    require(!label.empty() && label.find_first_of(std::string_view("\r\n\0", 3)) == npos &&
                !is_empty_row(label),
            "the label ", excerpt(label), " cannot be written to an edge list: it is blank or ",
            "holds a line break");
    if (label.find_first_of(" \t,;\"#%/\xC2\xEF") == npos) {
        out += label;
        return;
    }
    out += '"';
    for (const char c : label) {
        out.append(c == '"' ? 2 : 1, c);
    }
    out += '"';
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

}  // namespace

std::optional<OwnBanner> read_own_banner(std::uint64_t line, std::string_view comment) {
    if (!comment.starts_with(banner_start)) {
        return std::nullopt;
    }
    std::istringstream rest{std::string(comment.substr(banner_start.size()))};
    int version = 0;
    char colon = 0;
    OwnBanner banner{0, comment.find("text ids") != npos,
                     comment.find("commas") != npos ? ',' : '\t',
                     comment.find("with weights") != npos, comment.find(", directed") != npos};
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
                     const std::function<void(std::string_view)>& sink) {
    const std::size_t n_labels = labels.integers.size() + labels.texts.size();
    require(n_labels == 0 || n_labels == graph.n_nodes(), "expected ", graph.n_nodes(),
            " labels, got ", n_labels);
    require(!graph.is_complete() || graph.n_edges() <= max_nodes, "the complete graph of ",
            graph.n_nodes(), " nodes has too many edges to write; keep its spec instead");
    std::string out =
        concat(banner_start, format_version, ": ", graph.n_edges(), " edges, ",
               labels.texts.empty() ? "integer" : "text", " ids, separated by ",
               separator == ',' ? "commas" : "tabs", graph.is_directed() ? ", directed" : "",
               graph.is_weighted() ? ", with weights\n" : "\n");
    const auto end_line = [&] {
        out += '\n';
        if (out.size() >= piece_bytes) {
            checkpoint();
            sink(out);
            out.clear();
        }
    };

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
    for (Node u = 0; u < graph.n_nodes(); ++u) {
        for (const Node& v : graph.neighbours(u)) {
            if (graph.names_edge(u, v)) {
                append_label(out, labels, u, separator);
                out += separator;
                append_label(out, labels, v, separator);
                if (graph.is_weighted()) {
                    out += separator;
                    append_number(out, graph.weight(&v));
                }
                end_line();
            }
        }
    }
    sink(out);
}

}  // namespace epinet
