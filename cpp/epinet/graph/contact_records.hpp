// From a list of contacts as it was recorded, in any order and with overlaps, to a Timeline.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "epinet/graph/timeline.hpp"

namespace epinet {

inline constexpr double seconds_per_day = 86400;

struct ContactRecords {
    Buffer<Edge> pairs;
    Buffer<double> starts;
    Buffer<double> ends;     // empty if only the starts are known; infinite for a contact for ever
    Buffer<double> weights;  // empty if all are 1
    // Of the records that have no end, or that end as they start. 0 makes instants of them, or if
    // others last, drops them. Without it and without ends, it is the step of the recording.
    std::optional<double> duration{};
    bool directed = false;
    // All of the above are then seconds, which are exact, and the timeline has days.
    bool are_dated = false;
};

struct BuiltTimeline {
    Timeline timeline;
    std::uint64_t n_loops;
    std::vector<std::string> notes;  // what was assumed, merged and dropped
};

// Records of one pair that overlap count once, with the greatest of their weights at each time.
// Those that only touch stay separate. Loops and records with a weight of 0 are dropped.
BuiltTimeline timeline_from_records(std::uint64_t n_nodes, ContactRecords records);

}  // namespace epinet
