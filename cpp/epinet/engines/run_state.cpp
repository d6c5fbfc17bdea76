#include "epinet/engines/run_state.hpp"

#include <cmath>

#include "epinet/engines/counters.hpp"

namespace epinet {

RunState::RunState(const Scenario& scenario)
    : scenario_(scenario),
      stages_(scenario.model().stages()),
      susceptibility_(scenario.conditions().susceptibility),
      leaky_(0),
      graph_(&scenario.graph()) {
    const Conditions& conditions = scenario.conditions();
    if (conditions.vaccination && conditions.vaccination->leaky) {
        is_leaky_ = true;
        leak_ = 1 - conditions.vaccination->efficacy;
        leaky_ = NodeSet(graph_->n_nodes());
    }
    const Model& model = scenario.model();
    is_thinned_ =
        is_leaky_ || !susceptibility_.empty() || (conditions.isolation && model.attempts() == 0);
    is_uniform_ = model.has_constant_hazards() && !model.has_latency() && !conditions.isolation &&
                  conditions.infectiousness.empty();
}

void RunState::restart(std::uint64_t run, NodeSet& taken, Buffer<Node>& cases) {
    key_ = scenario_.run_key(run);
    graph_ = &scenario_.graph();
    factor_ = 1;
    since_ = 0;
    change_times_.clear();
    for (const Node v : immunised_) {
        taken.erase(v);
    }
    scenario_.restart(run, taken, cases);
    vaccinate(taken);
}

void RunState::vaccinate(NodeSet& taken) {
    const auto& vaccination = scenario_.conditions().vaccination;
    const auto& vaccinator = scenario_.vaccinator();
    if (!vaccination || !vaccinator) {
        return;
    }
    for (const Node v : is_leaky_ ? vaccinated() : std::span<const Node>()) {
        leaky_.erase(v);
    }
    vaccinator->choose(draw(key_, counter::doses), ranking_, vaccinated_);
    immunised_.clear();
    const Key protection = draw(key_, counter::protection);
    for (const Node v : vaccinated_) {
        if (is_leaky_) {
            leaky_.insert(v);
        } else if (to_uniform(draw(protection, v)) < vaccination->efficacy && taken.insert(v)) {
            immunised_.push_back(v);
        }
    }
}

// A step that has begun is completed as it began.
double RunState::in_whole_steps(double time) const {
    return scenario_.model().is_discrete() ? std::ceil(time) : time;
}

Trigger RunState::next_trigger() const {
    const std::vector<Change>& changes = scenario_.conditions().changes;
    if (change_times_.size() == changes.size()) {
        return {};
    }
    const Change& next = changes[change_times_.size()];
    if (next.cases) {
        return {.cases = *next.cases};
    }
    const double time = next.time.value_or(last_change() + next.after.value_or(0));
    return {.time = in_whole_steps(std::max(time + 0.0, last_change()))};
}

bool RunState::apply_next_change(double now) {
    const Change& change = scenario_.conditions().changes[change_times_.size()];
    const Graph* graph = change.graph ? &*change.graph : graph_;
    const double factor = change.factor.value_or(factor_);
    const bool differs = factor != factor_ || !graph->shares_storage_with(*graph_);
    change_times_.push_back(now);
    if (differs) {
        graph_ = graph;
        factor_ = factor;
        since_ = now;
        phase_ = change_times_.size();
    }
    return differs;
}

double RunState::typical_factor() const {
    return factor_ * graph_->mean_weight() * scenario_.mean_node_factor();
}

double RunState::onset_of(Key case_key, double infected) const {
    return stages_.latent ? infected + stages_.latent->sample(draw(case_key, counter::latency))
                          : infected;
}

double RunState::age_after(const Course& course, double time) const {
    // A fixed wait that ended at this very time must be over, however the sum was rounded.
    const double rounding = stages_.transmission.is_memoryless() ? 0 : just_after(time) - time;
    return time - course.onset + rounding / 2;
}

Course RunState::course_of(Node v, Key case_key, double infected) const {
    const Conditions& conditions = scenario_.conditions();
    Course course{};
    course.key = case_key;
    course.onset = onset_of(case_key, infected);
    course.period = stages_.infectious.sample(draw(case_key, counter::period));
    course.earliest = just_after(std::max(infected, since_));
    course.last_age = course.period;
    if (const auto& isolation = conditions.isolation;
        isolation && to_uniform(draw(case_key, counter::isolation)) < isolation->share) {
        const double delay = isolation->delay.sample(draw(case_key, counter::isolation_delay));
        course.last_age = std::min(course.period, in_whole_steps(delay));
    }
    if (course.onset < since_) {
        // Its old draws are known to have given no contact so far, so they are spent.
        course.key = draw(case_key, counter::changes + phase_);
        course.first_age = age_after(course, since_);
    }

    course.strength =
        factor_ * (conditions.infectiousness.empty() ? 1 : conditions.infectiousness[v]);
    const double bound = course.strength * graph_->max_weight() * scenario_.max_susceptibility();
    if (bound > 0 && course.onset < never) {
        const Delay& wait = stages_.transmission;
        course.hazard = wait.hazard_between(course.first_age, course.period);
        course.exposure = bound * course.hazard;
        if (course.last_age < course.period) {
            course.hazard = wait.hazard_between(course.first_age, course.last_age);
        }
    }
    return course;
}

}  // namespace epinet
