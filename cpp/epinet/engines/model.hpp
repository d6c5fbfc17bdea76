// The epidemic models, in the one form that the engines need. A case stays infectious for a random
// period, during which each of its edges is exposed to a constant hazard of transmission. In
// discrete time both the period and the wait for transmission are rounded up to whole steps, which
// turns exponential laws into geometric ones. Maximum bound alone picks its contacts instead.
#pragma once

#include <cstdint>
#include <limits>

#include "epinet/graph/graph.hpp"

namespace epinet {

inline constexpr double never = std::numeric_limits<double>::infinity();

class Model {
public:
    // Continuous time: `tau` is the transmission rate per edge, `gamma` the recovery rate.
    static Model si(double tau);
    static Model sir(double tau, double gamma);
    // Each step, a case infects each neighbour with probability `p`, then recovers with
    // probability `recovery`.
    static Model discrete_sir(double p, double recovery);
    static Model reed_frost(double p);
    // For one step, a case makes `c` attempts on neighbours drawn with replacement.
    static Model max_bound(std::uint64_t c);

    [[nodiscard]] bool is_discrete() const { return discrete_; }
    // Whether every case is infectious for exactly one step, so that time counts generations.
    [[nodiscard]] bool is_generational() const { return recovery_hazard_ == never; }
    [[nodiscard]] double transmission_hazard() const { return transmission_hazard_; }
    [[nodiscard]] double recovery_hazard() const { return recovery_hazard_; }
    // Zero unless the model is maximum bound.
    [[nodiscard]] std::uint32_t attempts() const { return attempts_; }

private:
    Model(bool discrete, double transmission_hazard, double recovery_hazard, std::uint32_t attempts)
        : discrete_(discrete),
          attempts_(attempts),
          transmission_hazard_(transmission_hazard),
          recovery_hazard_(recovery_hazard) {}

    bool discrete_;
    std::uint32_t attempts_;
    double transmission_hazard_;
    double recovery_hazard_;
};

// The tau at which SIR has this R0 on a configuration model with the graph's degrees:
// R0 = T <k(k-1)> / <k>, where T = tau / (tau + gamma).
double tau_for_r0(double r0, double gamma, const Graph& graph);

}  // namespace epinet
