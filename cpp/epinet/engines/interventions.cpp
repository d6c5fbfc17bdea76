#include "epinet/engines/interventions.hpp"

#include <algorithm>
#include <array>

#include "epinet/runtime/require.hpp"
#include "epinet/runtime/spec_text.hpp"

namespace epinet {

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
}

void Isolation::check() const { require_probability("the share isolated", share); }

void Change::check() const {
    require((time ? 1 : 0) + (cases ? 1 : 0) + (after ? 1 : 0) == 1,
            "a change needs exactly one of time, cases and after");
    const double wait = time.value_or(after.value_or(0));
    require(wait >= 0 && wait < longest_wait, time ? "time" : "after",
            " must be finite and 0 or more, got ", wait);
    require(cases != 0, "cases must be 1 or more, got 0");
    require(factor || graph, "a change needs a factor, a graph or both");
    require_factor("factor", factor.value_or(1));
}

std::pair<Change, std::string> parse_change(std::string_view text) {
    constexpr std::string_view graph_key = "graph=";
    const std::size_t graph_at = std::min(text.find(graph_key), text.size());
    const Settings settings(text.substr(0, graph_at));
    Change change;
    for (const auto& [key, value] : settings.all()) {
        if (key == "cases") {
            change.cases = settings.count(key);
            continue;
        }
        require(key == "time" || key == "after" || key == "factor",
                "a change takes time, cases or after, and factor or graph, got '", key, "'");
        auto& wait = key == "time" ? change.time : change.after;
        (key == "factor" ? change.factor : wait) = settings.real(key);
    }
    require(change.time || change.cases || change.after,
            "a change needs time, cases or after, before any graph, got '", text, "'");
    return {change, std::string(text.substr(std::min(graph_at + graph_key.size(), text.size())))};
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
