#include "input.hpp"

#include <algorithm>
#include <utility>

#include "epinet/builders/spec.hpp"
#include "epinet/io/lookalikes.hpp"
#include "epinet/io/moments.hpp"
#include "epinet/io/node_factors.hpp"
#include "epinet/io/node_table.hpp"
#include "epinet/platform/system.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/spec_text.hpp"
#include "files.hpp"

namespace epinet::app {
namespace {

ParsedGraph read_edge_list(const std::string& path, ReadOptions options) {
    options.file_name = path;
    return reading(path, [&](Input& input, std::string_view piece) {
        try {
            EdgeListParser parser(options);
            for (; !piece.empty(); piece = input.next_piece()) {
                parser.feed(piece);
            }
            return parser.finish();
        } catch (const OtherFormat& error) {
            reject(error.what(),
                   "; convert other formats with 'epinetcore graph FILE --write edges.txt'");
        }
    });
}

std::string label_of(const ParsedGraph& loaded, Node v) {
    const auto& [integers, texts] = loaded.labels;
    return texts.empty() ? std::to_string(integers.empty() ? v : integers[v]) : texts[v];
}

// On the clock of the contacts.
double start_time(const ParsedTimes& times, const std::string& start) {
    if (const auto number = as_number(start)) {
        return *number;
    }
    const auto moment = read_moment(start);
    if (!moment || !moment->has_date || start.find('-') != 4) {
        reject("--start must be a number, a date such as 2021-05-03 08:30, or random, got ",
               excerpt(start));
    }
    if (!times.day_zero) {
        reject("--start is a date, but these contacts have numbers for times");
    }
    const auto [since_1970, zone] = *times.day_zero;
    require(zone || !moment->zone,
            "--start has a time zone, but the dates of these contacts have none");
    const double shift = moment->zone ? zone.value_or(0) - *moment->zone : 0;
    return (moment->either() + shift - since_1970) / seconds_per_day;
}

}  // namespace

Node find_node(const ParsedGraph& loaded, std::string_view label) {
    if (!loaded.labels.texts.empty() || !loaded.labels.integers.empty()) {
        return find_label(loaded.labels, label);
    }
    const auto id = as_integer(trim(label));
    return id && *id >= 0 && std::cmp_less(*id, loaded.graph.n_nodes()) ? static_cast<Node>(*id)
                                                                        : no_node;
}

People people_of(const ParsedGraph& loaded) {
    std::vector<std::string> names;
    names.reserve(loaded.attributes.size() + 1);
    for (const Attribute& attribute : loaded.attributes) {
        names.push_back(attribute.name);
    }
    if (std::ranges::find(names, "node") == names.end()) {
        names.emplace_back("node");
    }
    return {loaded.graph.n_nodes(), names, [&loaded](const std::string& name) {
                const auto found = std::ranges::find(loaded.attributes, name, &Attribute::name);
                if (found != loaded.attributes.end()) {
                    return *found;
                }
                Attribute labels{name, {}, {}};
                for (Node v = 0; v < loaded.graph.n_nodes(); ++v) {
                    labels.values.push_back(label_of(loaded, v));
                    labels.codes.push_back(v);
                }
                return labels;
            }};
}

bool is_spec(const std::string& source) {
    return looks_like_spec(source) && !platform::path_exists(source);
}

ParsedGraph load_graph(const std::string& source, const ReadOptions& options, std::uint64_t seed) {
    if (!is_spec(source)) {
        require(options.node_columns.empty() || !options.node_file.empty(),
                "--node-columns needs --nodes");
        ParsedGraph parsed = read_edge_list(source, options);
        if (!options.node_file.empty()) {
            reading(options.node_file, [&](Input& input, std::string_view piece) {
                add_node_table(parsed, whole_text(input, piece), options.node_columns);
            });
        }
        return parsed;
    }
    require(options.columns.empty() && !options.header && !options.contacts &&
                options.weighted != true && options.directed != true && !options.mutual &&
                !options.text_ids && options.partners == Partners::detect && !options.two_mode &&
                options.layer_column.empty() && options.node_file.empty() &&
                options.node_columns.empty() && !options.times,
            "the options for reading a file were given, but GRAPH is a spec");
    const BuiltGraph built = from_spec(source, seed);
    ParsedGraph parsed{built.graph, {}, {}, built.notes};
    for (const NumberedAttribute& attribute : built.attributes) {
        parsed.attributes.push_back(as_attribute(attribute));
    }
    return parsed;
}

Graph played_from(const ParsedTimes& times, const std::string& start, Playback playback) {
    playback.starts_at_random = start == "random";
    if (!start.empty() && !playback.starts_at_random) {
        playback.start = start_time(times, start);
    }
    return played(times.timeline, playback);
}

std::vector<Node> find_nodes(const ParsedGraph& loaded, std::span<const std::string> labels,
                             const char* flag) {
    std::vector<Node> nodes;
    for (const std::string_view text : labels) {
        const bool is_list = loaded.labels.texts.empty() && text.find(',') != npos;
        for (const std::string_view label : is_list ? split_arguments(text) : std::vector{text}) {
            nodes.push_back(find_node(loaded, label));
            require(nodes.back() != no_node, flag, " names ", excerpt(label),
                    ", which is not a node of the graph");
        }
    }
    return nodes;
}

std::vector<double> read_node_factors(const std::string& path, std::string_view name,
                                      const ParsedGraph& loaded) {
    return reading(path, [&](Input& input, std::string_view piece) {
        return parse_node_factors(whole_text(input, piece), name, loaded.graph.n_nodes(),
                                  [&](std::string_view label) { return find_node(loaded, label); });
    });
}

void require_same_nodes(const ParsedGraph& loaded, const ParsedGraph& other,
                        const std::string& source) {
    for (const auto& [one, rest] : {std::pair(&loaded, &other), std::pair(&other, &loaded)}) {
        for (Node v = 0; v < one->graph.n_nodes(); ++v) {
            const std::string label = label_of(*one, v);
            require(find_node(*rest, label) != no_node, "the graph of a change must have the same ",
                    "nodes as the first, but ", source, one == &loaded ? " lacks " : " adds ",
                    excerpt(label));
        }
    }
    require(loaded.labels.texts.empty() == other.labels.texts.empty(), source,
            " and the first graph must both have text ids, or both integers");
}

}  // namespace epinet::app
