#include "epinet/engines/interventions.hpp"

#include <algorithm>
#include <array>

#include "epinet/runtime/require.hpp"

namespace epinet {

namespace {

void require_probabilities(std::string_view name, const PerNode<double>& chances) {
    for (const double chance : chances.values()) {
        require_probability(name, chance);
    }
}

void require_an_end(std::string_view name, const PerNode<Delay>& waits) {
    for (const Delay& wait : waits.values()) {
        require(wait.rate() > 0, name, " must come to an end");
    }
}

void require_period(double start, double end) {
    require(start >= 0 && start < longest_wait, "start must be finite and 0 or more, got ", start);
    require(end >= start, "end must not come before the start at ", start, ", got ", end);
}

}  // namespace

Strategy parse_strategy(std::string_view name) {
    constexpr std::array<std::string_view, 3> names{"random", "degree", "acquaintance"};
    const auto* found = std::ranges::find(names, name);
    require(found != names.end(), "strategy must be random, degree or acquaintance, got '", name,
            "'");
    return static_cast<Strategy>(found - names.begin());
}

void Vaccination::check() const {
    require_probability("coverage", coverage);
    require_probability("efficacy", efficacy);
    require(nodes.empty() || (coverage == 0 && strategy == Strategy::random),
            "vaccinate a list of nodes, or a coverage by a strategy, not both");
    require(nodes.empty() || among.empty(), "vaccinate a list of nodes, or a group, not both");
    require_period(start, never);
    require(per_day >= 1e-100, "per_day must be above 0, got ", per_day);
}

void Isolation::check() const {
    require_probabilities("the share isolated", shares.value_or(share));
}

void Testing::check() const {
    require(on.empty() != (every == 0), "testing needs one of on, the state in which people are ",
            "tested, and every, the time between rounds of screening, which must be above 0");
    require(every >= 0 && every < longest_wait, "every must be finite and above 0, got ", every);
    require_probabilities("the share tested", share);
    require_probabilities("sensitivity", sensitivity);
    require_an_end("the delay of a result", delay);
    require_an_end("isolation", isolation);
    require_period(start.value_or(0), end);
    require(detects.empty() || every > 0 || std::ranges::find(on, "traced") != on.end(),
            "detects is for screening and for tests of the traced; a test on entering a state ",
            "finds the case whatever that state is");
}

void Tracing::check() const {
    require_probabilities("the share traced", share);
    require_an_end("the delay of tracing", delay);
    require_an_end("quarantine", quarantine);
    require(lookback > 0, "lookback must be above 0, got ", lookback);
    require_period(start, end);
}

void Change::check() const {
    require((time ? 1 : 0) + (cases ? 1 : 0) + (after ? 1 : 0) == 1,
            "a change needs exactly one of time, cases and after");
    const double wait = time.value_or(after.value_or(0));
    require(wait >= 0 && wait < longest_wait, time ? "time" : "after",
            " must be finite and 0 or more, got ", wait);
    require(cases != 0, "cases must be 1 or more, got 0");
    require(factor || graph || !scalings.empty(), "a change needs a factor, a graph or both");
    require_factor("factor", factor.value_or(1));
    for (const Scaling& scaling : scalings) {
        for (const double one : scaling.factor.values()) {
            require_factor("factor", one);
        }
    }
}

void check_schedule(std::span<const Change> changes) {
    std::optional<double> earliest;  // that the change before can act
    std::uint64_t most_cases = 0;
    for (const Change& change : changes) {
        change.check();
        if (change.time) {
            require(change.time > earliest, "the changes are out of order: the one at time ",
                    *change.time, " follows one that acts at ", earliest.value_or(0), " or later");
            earliest = change.time;
        } else if (change.cases) {
            require(*change.cases > most_cases, "the changes are out of order: the one at ",
                    *change.cases, " cases follows one at ", most_cases);
            most_cases = *change.cases;
        } else {
            earliest = earliest.value_or(0) + change.after.value_or(0);
        }
    }
}

void require_factor(std::string_view name, double factor) {
    require(factor >= 0 && factor <= 1e50, name, " must be between 0 and 1e50, got ", factor);
}

}  // namespace epinet
