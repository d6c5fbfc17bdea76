// Whether a record of timed contacts ran out while its outbreak could still have gone on.
#pragma once

#include <algorithm>

#include "epinet/engines/run_state.hpp"

namespace epinet {

class CutShort {
public:
    explicit CutShort(const RunState& state) : state_(state) {}

    void add(const Case& one, Path path) {
        if (state_.clock() != nullptr) {
            ++n_cases_;
            last_infectious_ =
                std::max(last_infectious_,
                         path.empty() ? one.recovered : one.infected + last_infectious(path));
        }
    }

    [[nodiscard]] bool given_stop(double stop) const {
        const Scenario& scenario = state_.scenario();
        const bool anyone_is_left = scenario.model().is_recurrent() ||
                                    n_cases_ + state_.n_immune() < scenario.graph().n_nodes();
        return state_.clock() != nullptr && anyone_is_left &&
               state_.clock()->end() < std::min(last_infectious_, stop);
    }

private:
    const RunState& state_;
    std::uint64_t n_cases_ = 0;
    double last_infectious_ = 0;
};

}  // namespace epinet
