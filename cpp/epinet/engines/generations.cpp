#include "epinet/engines/generations.hpp"

#include <algorithm>

#include "epinet/runtime/require.hpp"

namespace epinet {

GenerationEngine::GenerationEngine(const Scenario& scenario)
    : scenario_(scenario), state_(scenario), sampler_(state_), removed_(scenario.immune_set()) {
    require(!scenario.needs_a_clock(),
            "counting by generation needs a model without reinfection, and no changes over time");
    if (scenario.has_timed_contacts()) {
        in_time_.emplace(scenario);
    }
}

void GenerationEngine::infect(std::span<const Node> targets) {
    cases_.reserve(cases_.size() + targets.size());
    cases_.resize(dispatch(scenario_.conditions().isa, [this, targets](auto /*isa*/) {
        std::size_t count = cases_.size();
#pragma GCC unroll 4
        for (const Node target : targets) {
            cases_[count] = target;
            count += removed_.insert(target) ? 1 : 0;
        }
        return count;
    }));
}

void GenerationEngine::run(std::uint64_t run) {
    sizes_.clear();
    state_.restart(run, removed_, cases_);
    if (in_time_) {
        in_time_->start(run);
    }

    const Conditions& conditions = scenario_.conditions();
    const std::size_t susceptible = scenario_.graph().n_nodes() - state_.n_immune();
    for (std::size_t next = 0; next < cases_.size();) {
        const std::size_t generation_end = cases_.size();
        sizes_.push_back(static_cast<Node>(generation_end - next));
        if (generation_end >= conditions.max_cases ||
            static_cast<double>(sizes_.size()) > conditions.t_max) {
            return;
        }
        while (next < generation_end && cases_.size() < susceptible) {
            if (in_time_) {
                infect(in_time_->targets_of(cases_[next++], removed_));
            } else {
                next += sampler_.draw_targets({&cases_[next], generation_end - next}, removed_);
                infect(sampler_.targets());
            }
        }
        next = generation_end;
    }
}

}  // namespace epinet
