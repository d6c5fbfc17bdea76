#include "epinet/engines/scenario.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "epinet/engines/counters.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {
namespace {

void sort_and_check(std::vector<Node>& nodes, Node n_nodes, const char* role) {
    std::ranges::sort(nodes);
    nodes.erase(std::ranges::unique(nodes).begin(), nodes.end());
    if (!nodes.empty()) {
        require(nodes.back() < n_nodes, role, " ", nodes.back(), " is outside a graph of ", n_nodes,
                " nodes");
    }
}

void require_a_hazard(const Model& model, const char* what) {
    require(model.attempts() == 0, what,
            " scales the hazard of transmission, and maximum bound has none; use Reed-Frost");
}

void require_an_end(const Model& model, double t_max) {
    constexpr double max_periods = 1e12;
    require(t_max < never, "with reinfection an epidemic may never end, so set t_max");
    require(!(t_max * model.recovery_hazard() > max_periods), "t_max must be at most ", max_periods,
            " mean infectious periods, got ", t_max);
}

}  // namespace

Scenario::Scenario(Graph graph, Model model, Conditions conditions)
    : graph_(std::move(graph)),
      model_(std::move(model)),
      conditions_(std::move(conditions)),
      key_(key_for(conditions_.seed, Purpose::epidemics)),
      immune_(graph_.n_nodes()) {
    require(graph_.n_nodes() > 0, "the graph is empty: an epidemic needs at least one node");
    require(conditions_.t_max >= 0, "t_max must be 0 or more, got ", conditions_.t_max);
    require(conditions_.max_cases >= 1, "max_cases must be 1 or more, got 0");
    sort_and_check(conditions_.index_cases, graph_.n_nodes(), "index case");
    sort_and_check(conditions_.immune, graph_.n_nodes(), "immune node");
    for (const Node v : conditions_.immune) {
        immune_.insert(v);
    }
    for (const Node v : conditions_.index_cases) {
        require(!immune_.contains(v), "node ", v, " is both an index case and immune");
    }
    if (model_.is_recurrent()) {
        require_an_end(model_, conditions_.t_max);
    }
    prepare_node_factors();
    prepare_interventions();
    require_affordable(graph_, 1);
    if (conditions_.index_cases.empty()) {
        prepare_random_start();
    }
}

void Scenario::prepare_node_factors() {
    for (const auto& [name, factors] : {std::pair("susceptibility", &conditions_.susceptibility),
                                        std::pair("infectiousness", &conditions_.infectiousness)}) {
        if (factors->empty()) {
            continue;
        }
        require_a_hazard(model_, name);
        require(factors->size() == graph_.n_nodes(), name, " must have one value for each of the ",
                graph_.n_nodes(), " nodes, got ", factors->size());
        double total = 0;
        for (const double factor : *factors) {
            require_factor(name, factor);
            total += factor;
        }
        mean_node_factor_ *= total / graph_.n_nodes();
    }
    if (!conditions_.susceptibility.empty()) {
        max_susceptibility_ = std::ranges::max(conditions_.susceptibility);
    }
}

void Scenario::prepare_interventions() {
    if (auto& vaccination = conditions_.vaccination) {
        vaccination->check();
        sort_and_check(vaccination->nodes, graph_.n_nodes(), "vaccinated node");
        if (vaccination->leaky) {
            require_a_hazard(model_, "a leaky vaccine");
        }
        vaccinator_.emplace(graph_, *vaccination);
    }
    if (conditions_.isolation) {
        conditions_.isolation->check();
    }

    check_schedule(conditions_.changes);
    const Graph* graph = &graph_;
    double factor = 1;
    for (const Change& change : conditions_.changes) {
        graph = change.graph ? &*change.graph : graph;
        factor = change.factor.value_or(factor);
        require(graph->n_nodes() == graph_.n_nodes(), "the graph of a change must have the same ",
                graph_.n_nodes(), " nodes as the first, got ", graph->n_nodes());
        if (factor != 1) {
            require_a_hazard(model_, "a change's factor");
        }
        require_affordable(*graph, factor);
    }
}

// A complete graph takes no memory, but a run still draws each transmitting contact on it. A
// search by generation does not, since it ends as soon as everyone is infected.
void Scenario::require_affordable(const Graph& graph, double factor) const {
    constexpr double max_contacts = 2e9;
    factor *= std::max(max_susceptibility_, mean_node_factor_);
    if (!graph.is_complete() || factor == 0 || conditions_.is_untimed) {
        return;
    }
    const double n = graph.n_nodes();
    const double period = std::max(1 / model_.recovery_hazard(), model_.is_discrete() ? 1.0 : 0.0);
    const double exposure = factor * model_.stages().transmission.hazard_by(period);
    const double per_case = model_.attempts() + n * std::min(1.0, exposure);
    require(per_case * std::min(n, static_cast<double>(conditions_.max_cases)) <= max_contacts,
            "each case would make about ", std::round(per_case),
            " transmitting contacts on this complete graph, and a run may draw at most ",
            max_contacts, " in all; tau and p are per pair, so divide a total rate by n - 1, or ",
            "use fewer nodes, or set max_cases");
}

bool Scenario::has_contacts_if_needed(Node v) const {
    return !conditions_.skip_isolated || graph_.degree(v) > 0;
}

void Scenario::prepare_random_start() {
    Node eligible = graph_.n_nodes() - (conditions_.skip_isolated ? graph_.n_isolated() : 0);
    for (const Node v : conditions_.immune) {
        eligible -= has_contacts_if_needed(v) ? 1 : 0;
    }
    require(eligible > 0, "no node can be an index case: all are immune",
            conditions_.skip_isolated ? " or without neighbours" : "");
    require(conditions_.n_initial >= 1 && conditions_.n_initial <= eligible,
            "n_initial must be between 1 and the ", eligible, " nodes that can be infected, got ",
            conditions_.n_initial);
    if (eligible < graph_.n_nodes() / 16) {
        for (Node v = 0; v < graph_.n_nodes(); ++v) {
            if (!immune_.contains(v) && has_contacts_if_needed(v)) {
                candidates_.push_back(v);
            }
        }
    }
}

void Scenario::restart(std::uint64_t run, NodeSet& taken, Buffer<Node>& cases) const {
    taken.restore(immune_, cases);
    cases.clear();
    for (const Node v : conditions_.index_cases) {
        taken.insert(v);
        cases.push_back(v);
    }
    if (!cases.empty()) {
        return;
    }
    Stream random(draw(run_key(run), counter::index_cases));
    for (std::uint64_t tries = 0; cases.size() < conditions_.n_initial; ++tries) {
        checkpoint_at(tries);
        const Node v = candidates_.empty() ? static_cast<Node>(random.below(graph_.n_nodes()))
                                           : candidates_[random.below(candidates_.size())];
        if (has_contacts_if_needed(v) && taken.insert(v)) {
            cases.push_back(v);
        }
    }
}

}  // namespace epinet
