#include "epinet/engines/path_exposure.hpp"

#include <cmath>
#include <utility>

#include "epinet/runtime/require.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {
namespace {

// At a rate of 1, the hazard over a period is that period's length.
Model at_unit_rate(const Delay& duration) {
    return Model::continuous({Delay::exponential(1), duration});
}

// A distribution of hazards, in narrow bins that each keep their mean.
class Bins {
public:
    void add(double hazard, double probability) {
        constexpr double bins_per_fold = 200;
        if (probability > 1e-18) {
            hazard = std::min(hazard, 1e200);
            const double place = portable_log(std::max(hazard, 1e-200)) * bins_per_fold;
            Exposure& sums = sums_[static_cast<int>(std::floor(place))];
            sums.hazard += probability * hazard;
            sums.probability += probability;
        }
    }

    [[nodiscard]] std::vector<Exposure> means() const {
        std::vector<Exposure> all;
        all.reserve(sums_.size());
        for (const auto& [bin, sums] : sums_) {
            all.push_back({sums.hazard / sums.probability, sums.probability});
        }
        return all;
    }

private:
    std::map<int, Exposure> sums_;
};

const StateTable& table_with_an_end(const Model& model) {
    require(!model.table()->is_endless, "a case of this disease can go round a loop for ever, so ",
            "it has no R0 and no transmissibility; give the loop a way out, or set tau");
    return *model.table();
}

}  // namespace

PathExposure::PathExposure(const Model& model) : model_(model), table_(table_with_an_end(model)) {}

double PathExposure::chance_within(std::uint32_t duration, double rate) {
    const Delay& wait = table_.durations[duration];
    if (wait.atoms().size() == 1) {
        return chance_of(rate * wait.atoms()[0]);
    }
    auto found = by_duration_.find(duration);
    if (found == by_duration_.end()) {
        found = by_duration_.emplace(duration, Transmissibility(at_unit_rate(wait))).first;
    }
    return found->second(rate);
}

// For each state, x = (transmits there) + (gets through it) * (the mean of x over its branches).
double PathExposure::chance(std::size_t kind, double factor, double discount) {
    const auto rows = table_.rows_of(kind);
    const std::size_t n = rows.size();
    system_.assign(n * n, 0);
    // Nothing follows from S, so its column holds the constant terms.
    const auto equation = [&](std::size_t state) { return std::span(&system_[state * n], n); };
    for (State state = first_state; state < n; ++state) {
        const StateTable::Row& row = rows[state];
        const double hazard = factor * model_.transmission_hazard() * row.infectiousness;
        const bool is_for_ever = row.n_branches == 0;
        const double ends = is_for_ever ? 1 : chance_within(row.duration, hazard + discount);
        equation(state)[susceptible_state] = hazard > 0 ? ends * (hazard / (hazard + discount)) : 0;
        double passed = 0;
        for (const auto& [up_to, to] : table_.branches_of(row)) {
            const double share = up_to - std::exchange(passed, up_to);
            equation(state)[to] += to == susceptible_state ? 0 : (1 - ends) * share;
        }
    }
    // The states are eliminated from the last to the first.
    for (std::size_t last = n - 1; last >= first_state; --last) {
        const double leaves = std::max(1 - equation(last)[last], 1e-300);
        for (double& term : equation(last).first(last)) {
            term /= leaves;
        }
        for (std::size_t state = first_state; state < last; ++state) {
            const double weight = equation(state)[last];
            for (std::size_t column = 0; weight > 0 && column < last; ++column) {
                equation(state)[column] += weight * equation(last)[column];
            }
        }
    }
    return std::min(equation(first_state)[susceptible_state], 1.0);
}

std::vector<Exposure> PathExposure::law(std::size_t kind) const {
    constexpr int max_steps = 2000;
    const auto rows = table_.rows_of(kind);
    Bins finished;
    std::map<State, Bins> entering;
    entering[first_state].add(0, 1);
    for (int step = 0; !entering.empty(); ++step) {
        require(step < max_steps, "cases go round a loop too often for this formula");
        for (const auto& [state, so_far] : std::exchange(entering, {})) {
            checkpoint();
            const StateTable::Row& row = rows[state];
            const double rate = model_.transmission_hazard() * row.infectiousness;
            const bool is_for_ever = row.n_branches == 0;
            const std::vector<Exposure> stays =
                is_for_ever || rate == 0
                    ? std::vector<Exposure>{{rate == 0 ? 0 : never, 1}}
                    : exposure_law(at_unit_rate(table_.durations[row.duration]));
            Bins leaving;
            for (const Exposure& before : so_far.means()) {
                for (const auto& [time, chance] : stays) {
                    (is_for_ever ? finished : leaving)
                        .add(before.hazard + rate * time, before.probability * chance);
                }
            }
            double passed = 0;
            for (const auto& [up_to, to] : table_.branches_of(row)) {
                const double share = up_to - std::exchange(passed, up_to);
                for (const Exposure& one : leaving.means()) {
                    if (one.probability * share > 1e-14) {
                        entering[to].add(one.hazard, one.probability * share);
                    }
                }
            }
        }
    }
    return finished.means();
}

}  // namespace epinet
