#include "epinet/graph/timeline.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <mutex>
#include <optional>
#include <utility>

#include "epinet/random/keyed.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

struct StoredMeetings {
    MeetingColumns columns;
    Buffer<double> before;
};

// Each arc's place in Graph::edges.
Buffer<std::uint32_t> edge_numbers(const Graph& graph) {
    Buffer<std::uint32_t> numbers(graph.n_arcs());
    const auto offsets = graph.adjacency().offsets;
    Buffer<std::uint64_t> next_back(offsets.size());
    std::ranges::copy(offsets, next_back.begin());
    std::uint32_t number = 0;
    for (Node u = 0; u < graph.n_nodes(); ++u) {
        checkpoint_at(u);
        for (const Node& v : graph.neighbours(u)) {
            if (graph.names_edge(u, v)) {
                if (!graph.is_directed()) {
                    numbers[next_back[v]++] = number;
                }
                numbers[graph.arc_number(&v)] = number++;
            }
        }
    }
    return numbers;
}

Graph graph_of_pairs(std::uint64_t n_nodes, Buffer<Edge> pairs, bool directed) {
    return directed ? graph_from_arcs(n_nodes, std::move(pairs)).graph
                    : graph_from_edges(n_nodes, std::move(pairs)).graph;
}

}  // namespace

struct Timeline::LazyTable {
    std::mutex mutex;
    std::optional<ExposureTable> table;
};

bool MeetingColumns::close_pair() {
    constexpr auto most = std::numeric_limits<std::uint32_t>::max();
    require(starts.size() < most, "a list can have at most ", most - 1, " contacts");
    if (starts.size() == first_of_pair[n_pairs()]) {
        return false;
    }
    first_of_pair.push_back(static_cast<std::uint32_t>(starts.size()));
    return true;
}

Timeline::Timeline(const Graph& pairs, MeetingColumns columns, const Extent& extent)
    : graph_(pairs),
      begin_(extent.begin),
      end_(extent.end),
      shortest_period_(extent.shortest_period) {
    const std::size_t n_contacts = columns.starts.size();
    const auto stored = std::make_shared<StoredMeetings>(
        StoredMeetings{std::move(columns), Buffer<double>(n_contacts)});
    MeetingColumns& kept = stored->columns;
    if (std::ranges::all_of(kept.weights, [](double weight) { return weight == 1; })) {
        kept.weights = {};
    } else {
        weights_ = kept.weights.data();
        max_weight_ = std::ranges::max(kept.weights);
    }
    storage_ = stored;
    first_of_pair_ = kept.first_of_pair.data();
    starts_ = kept.starts.data();
    ends_ = kept.ends.empty() ? starts_ : kept.ends.data();
    before_ = stored->before.data();

    Buffer<double> exposures(kept.n_pairs());
    for (std::size_t pair = 0; pair < kept.n_pairs(); ++pair) {
        checkpoint_at(pair);
        double exposure = 0;
        for (std::size_t i = first_of_pair_[pair]; i < first_of_pair_[pair + 1]; ++i) {
            stored->before[i] = exposure;
            exposure +=
                (is_weighted() ? weights_[i] : 1) * (has_instants() ? 1 : ends_[i] - starts_[i]);
        }
        exposures[pair] = std::min(exposure, std::numeric_limits<double>::max());
    }
    link(pairs, edge_numbers(pairs), exposures);
}

void Timeline::link(const Graph& pairs, Buffer<std::uint32_t> pair_of_arc,
                    std::span<const double> exposures) {
    Buffer<double> by_arc(pair_of_arc.size());
    std::ranges::transform(pair_of_arc, by_arc.begin(),
                           [&](std::uint32_t pair) { return exposures[pair]; });
    graph_ = pairs.with_weights(std::move(by_arc));
    const auto owned = std::make_shared<const Buffer<std::uint32_t>>(std::move(pair_of_arc));
    arc_storage_ = owned;
    pair_of_arc_ = owned->data();
    table_ = std::make_shared<LazyTable>();
}

const ExposureTable& Timeline::exposure_table() const {
    const std::scoped_lock lock(table_->mutex);
    std::optional<ExposureTable>& table = table_->table;
    return table ? *table : table.emplace(*this);
}

MeetingColumns Timeline::columns() const {
    MeetingColumns copy;
    const auto append = [](Buffer<double>& column, const double* values, std::size_t count) {
        column.resize(column.size() + count);
        std::copy_n(values, count, column.end() - count);
    };
    for_each_pair([&](Edge, const Meetings& own) {
        append(copy.starts, own.starts, own.count);
        append(copy.ends, own.ends, has_instants() ? 0 : own.count);
        append(copy.weights, own.weights, is_weighted() ? own.count : 0);
        copy.close_pair();
    });
    return copy;
}

std::uint64_t Timeline::fingerprint() const {
    Key hash = graph_.fingerprint();
    const auto add = [&](double value) {
        hash = draw(hash, std::bit_cast<std::uint64_t>(value + 0.0));  // which makes -0 into 0
    };
    for (const double value : {begin_, end_, shortest_period_}) {
        add(value);
    }
    for_each_pair([&](Edge, const Meetings& own) {
        for (std::size_t i = 0; i < own.count; ++i) {
            add(own.starts[i]);
            add(own.ends[i]);
            add(own.weight(i));
        }
    });
    return hash;
}

Timeline Timeline::on_pairs(std::uint64_t n_nodes, std::span<const Edge> pairs) const {
    require(pairs.size() == graph_.n_edges(), "there must be one place for each pair");
    Buffer<Edge> consumed(pairs.size());
    std::ranges::copy(pairs, consumed.begin());
    const Graph moved = graph_of_pairs(n_nodes, std::move(consumed), graph_.is_directed());
    require(moved.n_edges() == pairs.size(), "two pairs cannot have the same place");

    Buffer<std::uint32_t> pair_of_arc(moved.n_arcs());
    Buffer<double> exposures(pairs.size());
    const Edge* place = pairs.data();
    for_each_pair([&](Edge edge, const Meetings&) {
        const Node* arc = graph_.find_arc(edge.u, edge.v);
        const std::uint32_t pair = pair_of_arc_[graph_.arc_number(arc)];
        const auto [u, v] = *place++;
        exposures[pair] = graph_.weight(arc);
        pair_of_arc[moved.arc_number(moved.find_arc(u, v))] = pair;
        if (!moved.is_directed()) {
            pair_of_arc[moved.arc_number(moved.find_arc(v, u))] = pair;
        }
    });
    Timeline result = *this;
    result.link(moved, std::move(pair_of_arc), exposures);
    return result;
}

Timeline Timeline::renumbered(std::span<const Node> places, std::uint64_t n_nodes) const {
    require(places.size() == graph_.n_nodes(), "there must be one place for each node");
    Buffer<Edge> pairs = graph_.edges();
    for (Node& end : ends_of(pairs)) {
        end = places[end];
    }
    return on_pairs(n_nodes, pairs);
}

Timeline Timeline::within(const Extent& extent) const {
    bool covers = std::isfinite(extent.begin) && extent.shortest_period > 0;
    for_each_pair([&](Edge, const Meetings& own) {
        const double last = own.ends[own.count - 1];
        // A period is a difference, which rounding may have left a little short.
        covers = covers && extent.begin <= own.starts[0] && last <= extent.end &&
                 last - extent.begin <= extent.shortest_period * (1 + 1e-9);
    });
    require(covers, "the record does not cover its contacts");
    Timeline result = *this;
    result.begin_ = extent.begin;
    result.end_ = extent.end;
    result.shortest_period_ = extent.shortest_period;
    return result;
}

Timeline Timeline::cut(double from, double until) const {
    MeetingColumns kept;
    Buffer<Edge> pairs;
    for_each_pair([&](Edge edge, const Meetings& own) {
        for (std::size_t i = 0; i < own.count && own.starts[i] < until; ++i) {
            if (has_instants() ? own.starts[i] < from : own.ends[i] <= from) {
                continue;
            }
            kept.starts.push_back(std::max(own.starts[i], from));
            if (!has_instants()) {
                kept.ends.push_back(std::min(own.ends[i], until));
            }
            if (is_weighted()) {
                kept.weights.push_back(own.weights[i]);
            }
        }
        if (kept.close_pair()) {
            pairs.push_back(edge);
        }
    });
    require(from < until && !pairs.empty(), "there are no contacts from ", from, " until ", until,
            "; the record runs from ", begin_, " to ", end_);
    const double first = std::max(from, begin_);
    const double next_loop = has_instants() ? begin_ + shortest_period_ : end_;
    return {graph_of_pairs(graph_.n_nodes(), std::move(pairs), graph_.is_directed()),
            std::move(kept),
            {first, std::min(until, end_), std::min(until, next_loop) - first}};
}

}  // namespace epinet
