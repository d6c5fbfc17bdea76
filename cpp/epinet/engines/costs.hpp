// What the interventions of one run took.
#pragma once

#include <algorithm>
#include <cstdint>

#include "epinet/graph/rows.hpp"
#include "epinet/random/delay.hpp"

namespace epinet {

// Time that is spent in both isolation and quarantine counts as isolation.
struct Costs {
    double doses = 0;
    double tests = 0;
    double positives = 0;
    double isolation_days = 0;
    double quarantine_days = 0;
};

struct Spell {
    double from;
    double until;

    [[nodiscard]] double length() const { return from < never ? std::max(until - from, 0.0) : 0; }
    [[nodiscard]] Spell within(Spell other) const {
        return {std::max(from, other.from), std::min(until, other.until)};
    }
};

struct Confinement {
    Spell spell;
    Node node;
    Node traced_from;  // no_node for the isolation that follows a positive test
};

}  // namespace epinet
