// Time-stamped contacts, kept pair by pair. A contact lasts from its start to its end, or else all
// are instants, as movements are. Its exposure is its weight times its length, or for an instant
// its weight alone. Contacts of one pair may touch but never overlap. Copies share their storage,
// which is 24 bytes for a contact, 8 more with weights and 8 fewer for an instant, and 36 for a
// pair.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "epinet/graph/exposure_table.hpp"
#include "epinet/graph/graph.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {

// The contacts of one pair, in order of time. There is at least one.
struct Meetings {
    std::size_t count;
    const double* starts;
    const double* ends;     // the starts again for instants; the last may be infinite
    const double* before;   // the exposure of the pair's earlier contacts, so 0 for the first
    const double* weights;  // above 0, or null if all are 1

    [[nodiscard]] double weight(std::size_t i) const { return weights == nullptr ? 1 : weights[i]; }
};

// The contacts of one pair after another, each pair's in order of time and without overlaps.
struct MeetingColumns {
    Buffer<std::uint32_t> first_of_pair = Buffer<std::uint32_t>::zeros(1);  // and then their number
    Buffer<double> starts;
    Buffer<double> ends;     // empty for instants
    Buffer<double> weights;  // may be empty if all are 1

    [[nodiscard]] std::size_t n_pairs() const { return first_of_pair.size() - 1; }
    // Ends the pair whose contacts were added last. Returns false, and does not, if it has none.
    bool close_pair();
};

// See Timeline::begin, end and shortest_period.
struct Extent {
    double begin;
    double end;
    double shortest_period;
};

class Timeline {
public:
    // The pairs of `columns` are the edges of `pairs`, in their order.
    Timeline(const Graph& pairs, MeetingColumns columns, const Extent& extent);

    // Who ever meets whom. A pair's weight is its whole exposure, or the greatest double if that is
    // infinite.
    [[nodiscard]] const Graph& graph() const { return graph_; }
    [[nodiscard]] Meetings meetings(std::uint64_t arc_number) const {
        const std::uint32_t pair = pair_of_arc_[arc_number];
        const std::uint32_t first = first_of_pair_[pair];
        return {first_of_pair_[pair + 1] - first, starts_ + first, ends_ + first, before_ + first,
                weights_ == nullptr ? nullptr : weights_ + first};
    }

    [[nodiscard]] bool has_instants() const { return ends_ == starts_; }
    [[nodiscard]] double max_weight() const { return max_weight_; }  // of any one contact
    // The record covers these times. They are those of its first and last contacts, unless it was
    // cut from a longer one or shuffled.
    [[nodiscard]] double begin() const { return begin_; }
    [[nodiscard]] double end() const { return end_; }
    // From one beginning to the next, if it is looped without a pause. Instants need one more step
    // than the record's length, so that its last ones do not fall on the first.
    [[nodiscard]] double shortest_period() const { return shortest_period_; }
    [[nodiscard]] Extent extent() const { return {begin_, end_, shortest_period_}; }
    [[nodiscard]] std::uint64_t n_contacts() const { return first_of_pair_[graph_.n_edges()]; }
    [[nodiscard]] bool is_weighted() const { return weights_ != nullptr; }

    // Made on first use.
    [[nodiscard]] const ExposureTable& exposure_table() const;

    // Calls `visit` with each edge of the graph and its meetings, in the order of Graph::edges.
    template <class Visit>
    void for_each_pair(const Visit& visit) const {
        Pacer pacer;
        for (Node u = 0; u < graph_.n_nodes(); ++u) {
            for (const Node& v : graph_.neighbours(u)) {
                if (graph_.names_edge(u, v)) {
                    const Meetings own = meetings(graph_.arc_number(&v));
                    pacer.advance(own.count);
                    visit(Edge{u, v}, own);
                }
            }
        }
    }
    // A copy, in that order.
    [[nodiscard]] MeetingColumns columns() const;
    // A hash of the pairs, their contacts and the extent.
    [[nodiscard]] std::uint64_t fingerprint() const;

    // The contacts of each edge go to the pair at its place in `pairs`, which must be distinct.
    [[nodiscard]] Timeline on_pairs(std::uint64_t n_nodes, std::span<const Edge> pairs) const;
    // As `renumber` does for a graph.
    [[nodiscard]] Timeline renumbered(std::span<const Node> places, std::uint64_t n_nodes) const;
    // The same contacts in a record that covers them all.
    [[nodiscard]] Timeline within(const Extent& extent) const;
    // What happens from `from` up to but not at `until`. Contacts that cross either are shortened.
    [[nodiscard]] Timeline cut(double from, double until) const;

private:
    struct LazyTable;

    void link(const Graph& pairs, Buffer<std::uint32_t> pair_of_arc,
              std::span<const double> exposures);

    Graph graph_;
    std::shared_ptr<const void> storage_;
    std::shared_ptr<const void> arc_storage_;
    std::shared_ptr<LazyTable> table_;
    const std::uint32_t* pair_of_arc_ = nullptr;
    const std::uint32_t* first_of_pair_ = nullptr;
    const double* starts_ = nullptr;
    const double* ends_ = nullptr;
    const double* before_ = nullptr;
    const double* weights_ = nullptr;
    double max_weight_ = 1;
    double begin_ = 0;
    double end_ = 0;
    double shortest_period_ = 0;
};

}  // namespace epinet
