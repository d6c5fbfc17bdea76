#include "epinet/engines/scenario.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "epinet/engines/counters.hpp"
#include "epinet/graph/playback.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/spec_text.hpp"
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

bool contacts_come_to_an_end(const Graph& graph) {
    const Timing* timing = graph.timing();
    return timing != nullptr && !timing->repeats() && timing->timeline.end() < never;
}

void require_an_end(const Model& model, double t_max) {
    constexpr double max_periods = 1e12;
    require(t_max < never, "with reinfection an epidemic may never end, so set t_max");
    require(!(t_max * model.recovery_hazard() > max_periods), "t_max must be at most ", max_periods,
            " mean infectious periods, got ", t_max);
}

void require_fit(const Model& model, const Conditions& conditions, Node n_nodes) {
    if (const StateTable* table = model.table()) {
        require(!table->kinds || table->kinds->size() == n_nodes,
                "the disease differs between the people of another network");
        require(!table->is_endless || !conditions.is_untimed,
                "a case of this disease can go round a loop for ever, so it has no generations");
        require(!table->is_endless || conditions.t_max < never,
                "a case of this disease can go round a loop for ever, so set t_max");
    }
    bool fits = true;
    if (const auto& one = conditions.isolation) {
        fits = (!one->shares || one->shares->fits(n_nodes)) &&
               (!one->delays || one->delays->fits(n_nodes));
    }
    for (const Testing& one : conditions.testing) {
        fits &= one.share.fits(n_nodes) && one.sensitivity.fits(n_nodes) &&
                one.delay.fits(n_nodes) && one.isolation.fits(n_nodes);
    }
    if (const auto& one = conditions.tracing) {
        fits &=
            one->share.fits(n_nodes) && one->delay.fits(n_nodes) && one->quarantine.fits(n_nodes);
    }
    require(fits, "an intervention differs between the people of another network");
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
    if (has_timed_contacts()) {
        check_timed_contacts();
    }
    if (model_.is_recurrent() && !contacts_come_to_an_end(graph_)) {
        require_an_end(model_, conditions_.t_max);
    }
    require_fit(model_, conditions_, graph_.n_nodes());
    prepare_node_factors();
    prepare_vaccinations();
    if (conditions_.isolation) {
        conditions_.isolation->check();
    }
    prepare_changes();
    check_testing();
    check_tracing();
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

bool Scenario::has_later_doses() const {
    return std::ranges::any_of(
        vaccinators_, [](const Vaccinator& one) { return !one.plan().is_before_outbreak(); });
}

std::size_t Scenario::n_states() const {
    const bool has_immune =
        model_.table() == nullptr || !conditions_.immune.empty() ||
        std::ranges::any_of(vaccinators_, [](const Vaccinator& one) { return !one.plan().leaky; });
    return model_.state_names().size() - (has_immune ? 0 : 1);
}

void Scenario::prepare_vaccinations() {
    std::vector<Vaccination> all = conditions_.vaccinations;
    if (conditions_.vaccination) {
        all.insert(all.begin(), *conditions_.vaccination);
    }
    std::ranges::stable_sort(all, {}, &Vaccination::start);
    for (Vaccination& vaccination : all) {
        vaccination.check();
        sort_and_check(vaccination.nodes, graph_.n_nodes(), "vaccinated node");
        sort_and_check(vaccination.among, graph_.n_nodes(), "vaccinated node");
        if (vaccination.leaky) {
            require_a_hazard(model_, "a leaky vaccine");
        }
        Vaccinator next(graph_, std::move(vaccination), vaccinators_);
        vaccinators_.push_back(std::move(next));
    }
}

void Scenario::prepare_changes() {
    check_schedule(conditions_.changes);
    phases_ = phases_of(graph_, conditions_.changes);
    for (std::size_t i = 0; i < phases_.size(); ++i) {
        const Phase& phase = phases_[i];
        is_new_phase_.push_back(i == 0 || !phase.acts_like(phases_[i - 1]));
        if (phase.factor() != 1 || !phase.is_uniform()) {
            require_a_hazard(model_, "a change's factor");
        }
        require_affordable(phase.graph(), phase.factor());
    }
}

void Scenario::check_timed_contacts() const {
    require(!model_.is_discrete() && model_.attempts() == 0,
            "timed contacts need a model in continuous time, such as SIR; for one in steps, ",
            "aggregate the contacts first");
    const Timing& timing = *graph_.timing();
    if (!model_.stages().transmission.is_memoryless()) {
        require(!timing.timeline.has_instants(),
                "contacts of no duration transmit with the chance 1 - exp(-tau), so the model ",
                "needs tau, not a distribution of waits; or give the contacts a duration");
        require(!timing.repeats() || model_.cases_recover() || horizon() < never,
                "on a repeated record, cases that never recover and transmit after a ",
                "distribution of waits need t_max");
    }
    for (const Change& change : conditions_.changes) {
        require(!change.graph, "timed contacts cannot be changed for another graph; give the ",
                "change a factor, for everyone or by group");
    }
}

void Scenario::check_testing() const {
    constexpr double max_rounds = 1e4;  // in one infectious period
    require(conditions_.testing.size() <= 1000, "there can be at most 1000 kinds of testing");
    const std::vector<std::string>& all = model_.state_names();
    const std::span<const std::string> states(all.begin() + first_state,
                                              all.end() - (model_.table() == nullptr ? 0 : 1));
    const auto require_state = [&](const std::string& name, const char* role) {
        require(std::ranges::find(states, name) != states.end(), "testing ", role, " '", name,
                "', but the states of a case are ", in_words(states, "and"));
    };
    for (const Testing& testing : conditions_.testing) {
        testing.check();
        require_layers(testing.layers, phases_, "testing");
        for (const std::string& name : testing.on) {
            require(name != "traced" || conditions_.tracing, "testing the traced needs tracing");
            if (name != "traced") {
                require_state(name, "is on the state");
            }
        }
        for (const std::string& name : testing.detects) {
            require_state(name, "detects the state");
        }
        const bool repeats = testing.every > 0 || std::ranges::count(testing.on, "traced") > 0;
        require(
            !repeats || model_.cases_recover() || std::min(conditions_.t_max, testing.end) < never,
            "cases that never recover could test positive again and again, so set t_max");
        if (testing.every == 0) {
            continue;
        }
        const double period = std::min(1 / model_.recovery_hazard(), conditions_.t_max);
        require(!(period > max_rounds * testing.every) || period == never, "screening every ",
                testing.every, " would test a case over ", max_rounds,
                " times; give every in the model's unit of time");
        require(in_whole_steps(testing.every) == testing.every &&
                    in_whole_steps(testing.start.value_or(0)) == testing.start.value_or(0),
                "in discrete time, every and start must be whole steps");
    }
}

void Scenario::check_tracing() const {
    constexpr double max_pairs = 2e9;
    if (const auto& tracing = conditions_.tracing) {
        tracing->check();
        require(!conditions_.testing.empty(),
                "tracing starts from those who test positive, so it needs testing too");
        require(tracing->lookback == never || has_timed_contacts(),
                "lookback is for timed contacts; on a static network all neighbours are traced");
        require_layers(tracing->layers, phases_, "tracing");
        require_layers(tracing->along, phases_, "tracing");
        for (const Phase& phase : phases_) {
            const double n = phase.graph().is_complete() ? phase.graph().n_nodes() : 0;
            require(n * std::min(n, static_cast<double>(conditions_.max_cases)) <= max_pairs,
                    "on a complete graph everyone is a contact of every case, and there are too ",
                    "many to trace; use a network of contacts, or fewer nodes");
        }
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
