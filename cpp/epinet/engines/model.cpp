#include "epinet/engines/model.hpp"

#include <algorithm>

#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

constexpr std::uint64_t max_attempts = 1'000'000;

Stages at_rates(double tau, double gamma, std::optional<Delay> latent = {},
                std::optional<Delay> immune = {}) {
    return {Delay::exponential(tau, "tau"), Delay::exponential(gamma, "gamma"), std::move(latent),
            std::move(immune)};
}

// From a few cases, of people spread over the graph. No result depends on it.
Stages typical_stages(double tau, const StateTable& table) {
    constexpr std::size_t n_cases = 256;
    double horizon = never;
    if (table.is_endless) {
        horizon = 0;
        for (const Delay& duration : table.durations) {
            horizon = std::max(horizon, duration.rate() > 0 ? 4 / duration.rate() : 0);
        }
    }
    double latency = 0;
    double exposure = 0;
    PathSampler paths(table, horizon, Isa::portable);
    for (std::size_t i = 0; i < n_cases; ++i) {
        const std::size_t v = table.kinds ? i * table.kinds->size() / n_cases : 0;
        const Path path = paths.draw_one(static_cast<Node>(v), draw(0, i));
        latency += first_infectious(path) < never ? first_infectious(path) / n_cases : 0;
        exposure += infectiousness_between(path, 0, never) / n_cases;
    }
    const auto with_mean = [](double mean) {
        return Delay::exponential(mean == never ? 0 : std::clamp(1 / mean, 1e-100, 1e100));
    };
    return {Delay::exponential(tau, "tau"), with_mean(exposure > 0 ? exposure : 1),
            latency > 0 ? std::optional(with_mean(latency)) : std::nullopt,
            table.is_recurrent ? std::optional(with_mean(1)) : std::nullopt};
}

}  // namespace

Model::Model(Stages stages, std::uint32_t attempts)
    : stages_(std::move(stages)), attempts_(attempts), names_{"S", "I", "R"} {
    if (has_latency()) {
        names_.insert(names_.begin() + first_state, "E");
    }
}

Model Model::of_states(double tau, StateTable table) {
    Model model(typical_stages(tau, table));
    model.names_ = table.names;
    model.names_.emplace_back("immune");
    model.table_ = std::make_shared<const StateTable>(std::move(table));
    return model;
}

Model Model::with_rate(double tau) const {
    require(!is_discrete(), "a model in discrete time has no rate of transmission");
    Model model = *this;
    model.stages_.transmission = Delay::exponential(tau, "tau");
    return model;
}

bool Model::cases_recover() const {
    if (!table_) {
        return stages_.infectious.rate() > 0 && (!stages_.latent || stages_.latent->rate() > 0);
    }
    return !table_->is_endless &&
           std::ranges::none_of(table_->rows, [](const StateTable::Row& row) {
               return row.n_branches == 0 && row.infectiousness > 0;
           });
}

bool Model::is_infectious(State state) const {
    if (!table_) {
        return state + 1 == immune_state();
    }
    for (std::size_t kind = 0; state < immune_state() && kind < table_->n_kinds(); ++kind) {
        if (table_->rows_of(kind)[state].infectiousness > 0) {
            return true;
        }
    }
    return false;
}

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
