#include "epinet/engines/model.hpp"

#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

constexpr std::uint64_t max_attempts = 1'000'000;

Stages at_rates(double tau, double gamma, std::optional<Delay> latent = {},
                std::optional<Delay> immune = {}) {
    return {Delay::exponential(tau, "tau"), Delay::exponential(gamma, "gamma"), std::move(latent),
            std::move(immune)};
}

}  // namespace

Model Model::continuous(Stages stages) {
    require(!stages.transmission.is_discrete() && !stages.infectious.is_discrete(),
            "geometric waits are for the models in discrete time");
    return Model(std::move(stages));
}

Model Model::si(double tau) { return sir(tau, 0); }

Model Model::sir(double tau, double gamma) { return Model(at_rates(tau, gamma)); }

Model Model::seir(double tau, double sigma, double gamma) {
    return Model(at_rates(tau, gamma, Delay::exponential(sigma, "sigma")));
}

Model Model::sis(double tau, double gamma) {
    return Model(at_rates(tau, gamma, {}, Delay::fixed(0)));
}

Model Model::sirs(double tau, double gamma, double omega) {
    return Model(at_rates(tau, gamma, {}, Delay::exponential(omega, "omega")));
}

Model Model::discrete_sir(double p, double recovery) {
    return Model({Delay::geometric(p, "p"), Delay::geometric(recovery, "recovery")});
}

Model Model::reed_frost(double p) { return discrete_sir(p, 1); }

Model Model::max_bound(std::uint64_t c) {
    require(c <= max_attempts, "c must be between 0 and ", max_attempts, ", got ", c);
    return Model({Delay::geometric(0), Delay::geometric(1)}, static_cast<std::uint32_t>(c));
}

}  // namespace epinet
