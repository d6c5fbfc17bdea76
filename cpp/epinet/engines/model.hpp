// The epidemic models, in the one form that the engines need. A case may be latent for a while, is
// then infectious for a random period, and may at last turn susceptible again. While it is
// infectious, each of its edges waits its own random time to transmit. In discrete time these
// waits are whole steps. Maximum bound alone picks its contacts instead. A disease of the user's
// own has a table of states in place of those stages.
//
// Every model names its states, and results count by those, so only the engines tell the two apart.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "epinet/engines/state_table.hpp"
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
    // Each edge's hazard is `tau` times the infectiousness of the case's state. See disease.hpp.
    static Model of_states(double tau, StateTable table);

    // The same course of illness, with transmission at a constant rate.
    [[nodiscard]] Model with_rate(double tau) const;

    // Null for the built-in models.
    [[nodiscard]] const StateTable* table() const { return table_.get(); }
    // With a table these are only typical, and serve to choose scales.
    [[nodiscard]] const Stages& stages() const { return stages_; }

    // S comes first, then the state that infection leads to, and last the one of the immune.
    [[nodiscard]] const std::vector<std::string>& state_names() const { return names_; }
    [[nodiscard]] State immune_state() const { return static_cast<State>(names_.size() - 1); }
    // For anyone.
    [[nodiscard]] bool is_infectious(State state) const;
    // Whether every case stops being ill, sooner or later.
    [[nodiscard]] bool cases_recover() const;
    // Whether a case is susceptible the moment that it recovers, as in SIS.
    [[nodiscard]] bool has_no_immunity() const {
        return stages_.immune && stages_.immune->rate() == never;
    }

    [[nodiscard]] bool is_discrete() const { return stages_.transmission.is_discrete(); }
    // Whether every case is infectious for exactly one step, so that time counts generations.
    [[nodiscard]] bool is_generational() const {
        return is_discrete() && recovery_hazard() == never;
    }
    [[nodiscard]] bool has_latency() const { return stages_.latent.has_value(); }
    [[nodiscard]] bool is_recurrent() const { return stages_.immune.has_value(); }
    [[nodiscard]] bool has_constant_hazards() const {
        return !table_ && stages_.transmission.is_memoryless() &&
               stages_.infectious.is_memoryless();
    }
    // Typical values, unless the hazards are constant.
    [[nodiscard]] double transmission_hazard() const { return stages_.transmission.rate(); }
    [[nodiscard]] double recovery_hazard() const { return stages_.infectious.rate(); }
    // Zero unless the model is maximum bound.
    [[nodiscard]] std::uint32_t attempts() const { return attempts_; }

private:
    explicit Model(Stages stages, std::uint32_t attempts = 0);

    Stages stages_;
    std::uint32_t attempts_;
    std::vector<std::string> names_;
    std::shared_ptr<const StateTable> table_;
};

}  // namespace epinet
