// Adds what doses and an `Isolation` cost to what testing and tracing did, whatever the engine.
#pragma once

#include <algorithm>

#include "epinet/engines/run_state.hpp"
#include "epinet/runtime/tally.hpp"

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
            const double days = state_.isolation_of(one, details).within({0, stop}).length();
            if (days < never) {
                isolation_days_.add(days);
            } else {
                is_endless_ = true;
            }
        }
    }

    void add(const Spending& other) {
        isolation_days_.add(other.isolation_days_);
        is_endless_ |= other.is_endless_;
    }

    [[nodiscard]] Costs total(Costs costs, double stop) const {
        if (counts_isolation_) {
            costs.isolation_days += is_endless_ ? never : isolation_days_.sum();
        }
        costs.doses = static_cast<double>(std::ranges::count_if(
            state_.doses().all(), [stop](const Dose& dose) { return dose.time <= stop; }));
        return costs;
    }

private:
    const RunState& state_;
    bool counts_isolation_;
    Tally isolation_days_;  // the order of the cases depends on the threads
    bool is_endless_ = false;
};

}  // namespace epinet
