// An outbreak without a clock: breadth-first search along transmitting contacts. For Reed-Frost
// and maximum bound this is the whole epidemic. For the other models it finds the same cases as the
// timed run, with generation i holding those whose shortest chain of contacts has i links.
//
// That holds because whom a case would infect does not depend on when it was infected. So the
// engine cannot follow reinfection or a schedule of changes. On timed contacts it runs the outbreak
// in time alongside, just far enough to know when each case that it comes to was infected.
//
// Time is linear in the cases and their contacts, whatever the size of the graph.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "epinet/engines/contacts.hpp"
#include "epinet/engines/scenario.hpp"
#include "epinet/engines/timed_search.hpp"

namespace epinet {

class GenerationEngine {
public:
    explicit GenerationEngine(const Scenario& scenario);

    // Stops after generation t_max, or after the generation that reaches max_cases.
    void run(std::uint64_t run);

    [[nodiscard]] std::span<const Node> generation_sizes() const { return sizes_; }
    [[nodiscard]] const RunState& state() const { return state_; }
    [[nodiscard]] std::size_t n_cases() const { return cases_.size(); }

private:
    void infect(std::span<const Node> targets);

    const Scenario& scenario_;
    RunState state_;
    ContactSampler sampler_;
    std::optional<TimedSearchEngine> in_time_;
    NodeSet removed_;  // the immune and the cases
    Buffer<Node> cases_;
    Buffer<Node> sizes_;
};

}  // namespace epinet
