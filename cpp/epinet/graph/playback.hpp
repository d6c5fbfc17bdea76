// Timed contacts as an outbreak meets them: from some start, once or in a loop.
#pragma once

#include <limits>
#include <optional>

#include "epinet/graph/timeline.hpp"

namespace epinet {

struct Playback {
    std::optional<double> start{};  // on the record's clock; by default its beginning
    bool starts_at_random = false;  // anew in each run, uniformly over the record or the period
    bool repeats = false;
    std::optional<double> period{};  // by default the shortest
};

struct Timing {
    Timeline timeline;
    std::optional<double> start;  // none if it is random
    double period;                // infinite if the record is played once

    [[nodiscard]] bool repeats() const { return period < std::numeric_limits<double>::infinity(); }
};

// A graph that the engines take like any other, but whose edges transmit only during contacts.
Graph played(const Timeline& timeline, const Playback& playback = {});

// Of such a graph: the same contacts in a loop, from a random start. R0 is measured on this, so
// that it does not depend on where the record happens to end.
Graph played_in_a_loop(const Graph& graph);
// And the static graph whose weights are the shares of the time that pairs are in contact.
Graph averaged_over_time(const Graph& graph);

}  // namespace epinet
