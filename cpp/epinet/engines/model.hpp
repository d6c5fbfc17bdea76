// The epidemic models, in the one form that the engines need. A case may be latent for a while, is
// then infectious for a random period, and may at last turn susceptible again. While it is
// infectious, each of its edges waits its own random time to transmit. In discrete time these
// waits are whole steps. Maximum bound alone picks its contacts instead.
#pragma once

#include <cstdint>
#include <optional>
#include <utility>

#include "epinet/random/delay.hpp"

namespace epinet {

struct Stages {
    Delay transmission;  // along one edge, from the start of the infectious period
    Delay infectious;
    std::optional<Delay> latent{};
    std::optional<Delay> immune{};  // without it, recovery is for ever; a fixed 0 gives SIS
};

class Model {
public:
    // Continuous time with any laws.
    static Model continuous(Stages stages);
    // And with exponential ones: `tau` is the transmission rate per edge, `sigma` the rate of
    // turning infectious, `gamma` of recovery and `omega` of losing immunity.
    static Model si(double tau);
    static Model sir(double tau, double gamma);
    static Model seir(double tau, double sigma, double gamma);
    static Model sis(double tau, double gamma);
    static Model sirs(double tau, double gamma, double omega);
    // Each step, a case infects each neighbour with probability `p`, then recovers with
    // probability `recovery`.
    static Model discrete_sir(double p, double recovery);
    static Model reed_frost(double p);
    // For one step, a case makes `c` attempts on neighbours drawn with replacement.
    static Model max_bound(std::uint64_t c);

    [[nodiscard]] const Stages& stages() const { return stages_; }
    [[nodiscard]] bool is_discrete() const { return stages_.transmission.is_discrete(); }
    // Whether every case is infectious for exactly one step, so that time counts generations.
    [[nodiscard]] bool is_generational() const {
        return is_discrete() && recovery_hazard() == never;
    }
    [[nodiscard]] bool has_latency() const { return stages_.latent.has_value(); }
    [[nodiscard]] bool is_recurrent() const { return stages_.immune.has_value(); }
    [[nodiscard]] bool has_constant_hazards() const {
        return stages_.transmission.is_memoryless() && stages_.infectious.is_memoryless();
    }
    // Typical values, unless the hazards are constant.
    [[nodiscard]] double transmission_hazard() const { return stages_.transmission.rate(); }
    [[nodiscard]] double recovery_hazard() const { return stages_.infectious.rate(); }
    // Zero unless the model is maximum bound.
    [[nodiscard]] std::uint32_t attempts() const { return attempts_; }

private:
    explicit Model(Stages stages, std::uint32_t attempts = 0)
        : stages_(std::move(stages)), attempts_(attempts) {}

    Stages stages_;
    std::uint32_t attempts_;
};

}  // namespace epinet
