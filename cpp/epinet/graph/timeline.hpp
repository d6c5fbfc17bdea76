// Time-stamped contacts, kept pair by pair. A contact lasts from its start to its end, or else all
// are instants, as movements are. Its exposure is its weight times its length, or for an instant
// its weight alone. Contacts of one pair may touch but never overlap. Copies share their storage.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

#include "epinet/graph/graph.hpp"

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

class Timeline {
public:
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

private:
    Graph graph_;
    std::shared_ptr<const void> storage_;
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
