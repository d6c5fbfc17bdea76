// One run, with its whole history.
#pragma once

#include <cstdint>

#include "epinet/engines/scenario.hpp"

namespace epinet {

// One entry per case, ordered by time of infection and then by node.
struct Outbreak {
    Buffer<Node> nodes;
    Buffer<double> infection_times;
    Buffer<double> recovery_times;  // `never` for those still infectious when the run ends
    Buffer<Node> infectors;         // no_node for index cases
    Buffer<Node> generations;       // depth in the transmission tree
    double stop_time = never;       // when t_max or max_cases ended the run
};

Outbreak simulate(const Scenario& scenario, std::uint64_t run);

}  // namespace epinet
