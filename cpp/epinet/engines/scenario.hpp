// Everything that the runs of an ensemble share: the graph, the model, the start, the stop and
// the interventions.
#pragma once

#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

#include "epinet/engines/interventions.hpp"
#include "epinet/engines/model.hpp"
#include "epinet/engines/phases.hpp"
#include "epinet/engines/vaccinator.hpp"
#include "epinet/graph/graph.hpp"
#include "epinet/graph/node_set.hpp"
#include "epinet/random/keyed.hpp"
#include "epinet/runtime/isa.hpp"

namespace epinet {

inline constexpr std::uint64_t unlimited = std::numeric_limits<std::uint64_t>::max();

struct Conditions {
    std::uint64_t seed = 0;
    // If empty, each run draws `n_initial` index cases uniformly from the nodes not immune.
    std::vector<Node> index_cases{};
    std::uint64_t n_initial = 1;
    bool skip_isolated = false;  // draws index cases only from nodes that have a neighbour
    std::vector<Node> immune{};
    // A run ends at `t_max`, or at the moment when its cases, index cases included, reach
    // `max_cases`. Whatever happens at that very moment counts. With reinfection, `t_max` is
    // needed unless the contacts come to an end, and each infection is a case.
    double t_max = never;
    std::uint64_t max_cases = unlimited;
    // Factors on the hazard of each node's incoming and outgoing edges. Empty for all 1.
    std::vector<double> susceptibility{};
    std::vector<double> infectiousness{};
    std::optional<Vaccination> vaccination{};
    std::optional<Isolation> isolation{};
    std::vector<Change> changes{};
    Isa isa = active_isa();                   // changes the speed, never the result
    bool is_untimed = false;                  // promises that only generations will be asked for
    std::vector<Vaccination> vaccinations{};  // besides `vaccination`
    std::vector<Testing> testing{};
    std::optional<Tracing> tracing{};

    // Calls visit(name, field) for each field that the bindings may set.
    void visit_fields(const auto& visit) {
        visit("seed", seed);
        visit("index_cases", index_cases);
        visit("n_initial", n_initial);
        visit("skip_isolated", skip_isolated);
        visit("immune", immune);
        visit("t_max", t_max);
        visit("max_cases", max_cases);
        visit("susceptibility", susceptibility);
        visit("infectiousness", infectiousness);
        visit("vaccinations", vaccinations);
        visit("testing", testing);
        visit("tracing", tracing);
        visit("isolation", isolation);
        visit("changes", changes);
        visit("is_untimed", is_untimed);
    }
};

class Scenario {
public:
    Scenario(Graph graph, Model model, Conditions conditions);

    [[nodiscard]] const Graph& graph() const { return graph_; }
    [[nodiscard]] const Model& model() const { return model_; }
    [[nodiscard]] const Conditions& conditions() const { return conditions_; }
    // By their start. Each goes first to those whom the ones before it miss.
    [[nodiscard]] std::span<const Vaccinator> vaccinators() const { return vaccinators_; }
    // Before the first change, and after each.
    [[nodiscard]] std::span<const Phase> phases() const { return phases_; }
    // Whether the change that begins this phase makes any difference.
    [[nodiscard]] bool is_new_phase(std::size_t number) const { return is_new_phase_[number]; }
    [[nodiscard]] double max_susceptibility() const { return max_susceptibility_; }
    // The mean susceptibility times the mean infectiousness.
    [[nodiscard]] double mean_node_factor() const { return mean_node_factor_; }

    [[nodiscard]] bool has_timed_contacts() const { return graph_.timing() != nullptr; }
    // The last time that matters. In a search by generation, t_max counts generations instead.
    [[nodiscard]] double horizon() const {
        return conditions_.is_untimed ? never : conditions_.t_max;
    }

    [[nodiscard]] bool has_later_doses() const;
    [[nodiscard]] bool has_costs() const {
        return !vaccinators_.empty() || conditions_.isolation || !conditions_.testing.empty();
    }
    // Whether TimeOrderEngine must run it, since no search can undo what it has found.
    [[nodiscard]] bool needs_time_order() const {
        return model_.is_recurrent() || !conditions_.testing.empty() || has_later_doses() ||
               (has_timed_contacts() && !conditions_.changes.empty());
    }
    [[nodiscard]] bool needs_a_clock() const {
        return needs_time_order() || !conditions_.changes.empty();
    }
    // Of the model's states. A disease's last is left out if nobody can be in it.
    [[nodiscard]] std::size_t n_states() const;
    // A step that has begun is completed as it began.
    [[nodiscard]] double in_whole_steps(double time) const {
        return model_.is_discrete() ? std::ceil(time) : time;
    }

    [[nodiscard]] Key run_key(std::uint64_t run) const { return draw(key_, run); }
    [[nodiscard]] NodeSet immune_set() const { return immune_.copy(); }

    // `taken` holds the immune and `cases`. Replaces the cases with the index cases of `run`.
    void restart(std::uint64_t run, NodeSet& taken, Buffer<Node>& cases) const;

private:
    [[nodiscard]] bool has_contacts_if_needed(Node v) const;
    void prepare_random_start();
    void prepare_node_factors();
    void prepare_vaccinations();
    void prepare_changes();
    void check_timed_contacts() const;
    void check_testing() const;
    void check_tracing() const;
    void require_affordable(const Graph& graph, double factor) const;

    Graph graph_;
    Model model_;
    Conditions conditions_;
    Key key_;
    NodeSet immune_;
    // The possible index cases, when they are too rare to find by trying nodes at random.
    std::vector<Node> candidates_;
    std::vector<Vaccinator> vaccinators_;
    std::vector<Phase> phases_;
    std::vector<bool> is_new_phase_;
    double max_susceptibility_ = 1;
    double mean_node_factor_ = 1;
};

}  // namespace epinet
