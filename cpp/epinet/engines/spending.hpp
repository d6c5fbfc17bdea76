// Adds what doses and an `Isolation` cost to what testing and tracing did, whatever the engine.
#pragma once

#include <algorithm>

#include "epinet/engines/run_state.hpp"

namespace epinet {

class Spending {
public:
    explicit Spending(const RunState& state) : state_(state) {
        const Conditions& conditions = state.scenario().conditions();
        // With testing, the `Response` counts these days, as they may overlap with its own.
        counts_isolation_ = conditions.isolation && conditions.testing.empty();
    }

    void add(const Case& one, const CaseDetails& details, double stop) {
        if (counts_isolation_) {
            isolation_days_ += state_.isolation_of(one, details).within({0, stop}).length();
        }
    }

    [[nodiscard]] Costs total(Costs costs, double stop) const {
        costs.isolation_days += isolation_days_;
        costs.doses = static_cast<double>(std::ranges::count_if(
            state_.doses().all(), [stop](const Dose& dose) { return dose.time <= stop; }));
        return costs;
    }

private:
    const RunState& state_;
    bool counts_isolation_;
    double isolation_days_ = 0;
};

}  // namespace epinet
