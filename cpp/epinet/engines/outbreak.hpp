// One run, with its whole history.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "epinet/engines/costs.hpp"
#include "epinet/engines/doses.hpp"
#include "epinet/engines/scenario.hpp"

namespace epinet {

// A case's time in one state.
struct Stay {
    double from;
    double until;
    std::uint32_t case_number;
    State state;
};

struct Outbreak {
    // One entry per case, ordered by time of infection and then by node. What has not happened
    // when the run ends is `never`.
    Buffer<Node> nodes;
    Buffer<double> infection_times;
    Buffer<double> onset_times;  // empty unless the model has a latent period or a table
    Buffer<double> recovery_times;
    Buffer<double> waning_times;  // of turning susceptible again; empty without reinfection
    Buffer<Node> infectors;       // no_node for index cases
    Buffer<Node> generations;     // depth in the transmission tree
    Buffer<Stay> stays;           // by case and then by time; only with a table of states

    double stop_time = never;               // when t_max or max_cases ended the run
    std::vector<Node> vaccinated;           // in rising order
    std::vector<Node> immune;               // from the start, whether given or by a vaccine
    std::vector<double> change_times;       // of the changes that acted
    std::vector<Dose> immunisations;        // by doses during the run, in order of time
    std::vector<Confinement> confinements;  // after tests and tracing, in order of time
    Costs costs;
    // On timed contacts.
    std::optional<double> start;   // on the record's clock
    double end_of_record = never;  // on the run's
    bool is_cut_short = false;     // by the record's end
};

// Only an outbreak of very many cases uses more than one thread. 0 is for all cores.
Outbreak simulate(const Scenario& scenario, std::uint64_t run, int threads = 1);

}  // namespace epinet
