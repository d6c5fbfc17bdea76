#include "epinet/graph/rows.hpp"

#include <algorithm>
#include <numeric>

#include "epinet/runtime/watch.hpp"

namespace epinet {
namespace {

constexpr std::size_t ahead = 16;

// Insertion by min and max alone: short rows in random order defeat branch prediction.
void sort_row(std::span<Node> row) {
    const auto n_sorted = static_cast<std::size_t>(std::ranges::is_sorted_until(row) - row.begin());
    if (n_sorted < row.size() && row.size() > 24) {
        std::ranges::sort(row);
        return;
    }
    for (std::size_t i = n_sorted; i < row.size(); ++i) {
        Node carried = row[i];
        for (std::size_t j = 0; j < i; ++j) {
            const Node resident = row[j];
            row[j] = resident < carried ? resident : carried;
            carried = resident < carried ? carried : resident;
        }
        row[i] = carried;
    }
}

// Given the length of row v in offsets[v + 1], leaves its start there as a cursor. Once every row
// is filled, each cursor has become its row's end, which is what belongs in that place.
void lengths_to_cursors(Buffer<std::uint64_t>& offsets) {
    std::exclusive_scan(offsets.begin(), offsets.end(), offsets.begin(), std::uint64_t{0});
}

}  // namespace

void sort_rows(Rows& rows) {
    Pacer pacer;
    for (Node v = 0; v < rows.size(); ++v) {
        pacer.advance(rows[v].size());
        sort_row(rows[v]);
    }
}

Rows file_under_lower_end(Node n_nodes, Buffer<Edge> edges) {
    Rows rows{Buffer<std::uint64_t>::zeros(std::size_t{n_nodes} + 1), Buffer<Node>(edges.size())};
    std::uint64_t* cursors = rows.offsets.data() + 1;
    const auto lower = [](Edge edge) { return std::min(edge.u, edge.v); };
    for (std::size_t i = 0; i < edges.size(); ++i) {
        checkpoint_at(i);
        ++cursors[lower(edges[i])];
    }
    lengths_to_cursors(rows.offsets);

    // Half the rows at a time, so that half the list is freed before the other rows take memory.
    const auto middle =
        static_cast<Node>(std::lower_bound(cursors, cursors + n_nodes, edges.size() / 2) - cursors);
    std::size_t n_early = 0;
    for (std::size_t i = 0; i < edges.size(); ++i) {
        checkpoint_at(i);
        const bool is_early = lower(edges[i]) < middle;
        std::swap(edges[i], edges[n_early]);
        n_early += is_early ? 1 : 0;
    }
    for (const std::size_t first : {n_early, std::size_t{0}}) {
        for (std::size_t i = first; i < edges.size(); ++i) {
            checkpoint_at(i);
            if (i + 2 * ahead < edges.size()) {
                prefetch(&cursors[lower(edges[i + 2 * ahead])]);
                prefetch(&rows.entries[cursors[lower(edges[i + ahead])]]);
            }
            const auto [u, v] = edges[i];
            rows.entries[cursors[std::min(u, v)]++] = 2 * std::max(u, v) + (u > v ? 1 : 0);
        }
        edges.resize(first);
        edges.shrink_to_fit();
    }
    sort_rows(rows);
    return rows;
}

Rows file_under_source(Node n_nodes, Buffer<Edge> edges) {
    Rows rows{Buffer<std::uint64_t>::zeros(std::size_t{n_nodes} + 1), Buffer<Node>(edges.size())};
    std::uint64_t* cursors = rows.offsets.data() + 1;
    for (const Edge edge : edges) {
        ++cursors[edge.u];
    }
    lengths_to_cursors(rows.offsets);
    for (std::size_t i = 0; i < edges.size(); ++i) {
        checkpoint_at(i);
        rows.entries[cursors[edges[i].u]++] = 2 * edges[i].v;
    }
    sort_rows(rows);
    return rows;
}

Rows mirror(const Rows& once) {
    const Node n_nodes = once.size();
    const std::size_t n_edges = once.entries.size();
    Rows rows{Buffer<std::uint64_t>::zeros(std::size_t{n_nodes} + 1), Buffer<Node>(2 * n_edges)};
    std::uint64_t* cursors = rows.offsets.data() + 1;

    for (Node u = 0; u < n_nodes; ++u) {
        cursors[u] = once[u].size();
    }
    for (std::size_t i = 0; i < n_edges; ++i) {
        checkpoint_at(i);
        ++cursors[once.entries[i]];
    }
    lengths_to_cursors(rows.offsets);
    for (Node u = 0; u < n_nodes; ++u) {
        Node* own = rows.entries.data() + cursors[u];
        cursors[u] += once[u].size();
        for (std::size_t i = once.offsets[u], end = once.offsets[u + 1]; i < end; ++i) {
            checkpoint_at(i);
            if (i + 2 * ahead < n_edges) {
                prefetch(&cursors[once.entries[i + 2 * ahead]]);
                prefetch(&rows.entries[cursors[once.entries[i + ahead]]]);
            }
            const Node v = once.entries[i];
            *own++ = v;
            rows.entries[cursors[v]++] = u;
        }
    }
    return rows;
}

}  // namespace epinet
