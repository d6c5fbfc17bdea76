// One infection, as every engine reports it.
#pragma once

#include "epinet/engines/model.hpp"

namespace epinet {

// What has not happened by the end of the run is `never`.
struct Case {
    double infected;
    Node node;
    Node infector;  // no_node for an index case
    double onset;   // of being infectious
    double recovered;
    double susceptible;  // again

    static Case along(Path path, double infected, Node node, Node infector) {
        return {infected,
                node,
                infector,
                infected + first_infectious(path),
                infected + end_of_illness(path),
                infected + return_to_susceptible(path)};
    }

    [[nodiscard]] Case up_to(double stop) const {
        const auto seen = [stop](double time) { return time <= stop ? time : never; };
        return {infected, node, infector, seen(onset), seen(recovered), seen(susceptible)};
    }
};

struct CaseDetails {
    Key key = 0;
    Path path{};  // empty for the built-in models
    bool is_first_of_node = true;
};

// Calls enter(state, from, until) for each state that the case is in, S apart. `until` may lie past
// the end of the run, and `from` does not.
template <class Enter>
[[gnu::always_inline]] inline void for_each_stay(const Model& model, const Case& one, Path path,
                                                 double stop, const Enter& enter) {
    double from = one.infected;
    State state = first_state;
    const auto stay_until = [&](double until) {
        if (from <= stop && from < never && state != susceptible_state) {
            enter(state, from, until);
        }
        from = until;
        ++state;
    };
    for (const Stage& stage : path) {
        state = stage.state;
        stay_until(one.infected + stage.end);
    }
    if (path.empty()) {
        if (model.has_latency()) {
            stay_until(one.onset);
        }
        stay_until(one.recovered);
        if (!model.has_no_immunity()) {
            stay_until(one.susceptible);
        }
    }
}

}  // namespace epinet
