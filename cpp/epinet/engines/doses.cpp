#include "epinet/engines/doses.hpp"

#include "epinet/engines/counters.hpp"

namespace epinet {

Doses::Doses(const Scenario& scenario)
    : scenario_(scenario),
      has_dose_(scenario.vaccinators().size() > 1 ? scenario.graph().n_nodes() : 0) {
    const Node n_nodes = scenario.graph().n_nodes();
    for (const Vaccinator& vaccinator : scenario.vaccinators()) {
        const Vaccination& plan = vaccinator.plan();
        if (!plan.leaky) {
            immune_from_.resize(plan.is_before_outbreak() ? immune_from_.size() : n_nodes, never);
        } else if (plan.is_before_outbreak()) {
            leaks_.push_back({NodeSet(n_nodes), 1 - plan.efficacy});
        } else {
            later_leaks_.push_back({std::vector(n_nodes, never), 1 - plan.efficacy});
        }
    }
}

void Doses::withdraw(NodeSet& taken) {
    for (const Node v : immunised_) {
        taken.erase(v);
    }
    for (const Node v : immunised_later_) {
        immune_from_[v] = never;
    }
    for (Leak& leak : leaks_) {
        for (const Dose& dose : given_) {
            leak.recipients.erase(dose.node);
        }
    }
    for (LaterLeak& leak : later_leaks_) {
        for (const Dose& dose : given_) {
            leak.from[dose.node] = never;
        }
    }
    if (scenario_.vaccinators().size() > 1) {
        for (const Dose& dose : given_) {
            has_dose_.erase(dose.node);
        }
    }
    immunised_.clear();
    immunised_later_.clear();
    given_.clear();
}

void Doses::give(Key run_key, NodeSet& taken) {
    const bool are_several = scenario_.vaccinators().size() > 1;
    auto leak = leaks_.begin();
    auto later_leak = later_leaks_.begin();
    for (const Vaccinator& vaccinator : scenario_.vaccinators()) {
        const Vaccination& plan = vaccinator.plan();
        const bool is_early = plan.is_before_outbreak();
        vaccinator.choose(vaccinator.own_key(draw(run_key, counter::doses)),
                          are_several ? &has_dose_ : nullptr, ranking_, chosen_);
        const Key protection = vaccinator.own_key(draw(run_key, counter::protection));
        for (std::size_t i = 0; i < chosen_.size(); ++i) {
            const Node v = chosen_[i];
            const double time = is_early ? 0 : scenario_.in_whole_steps(plan.time_of_dose(i));
            given_.push_back({time, v});
            if (are_several) {
                has_dose_.insert(v);
            }
            const bool works = !plan.leaky && to_uniform(draw(protection, v)) < plan.efficacy;
            if (plan.leaky && is_early) {
                leak->recipients.insert(v);
            } else if (plan.leaky) {
                later_leak->from[v] = time;
            } else if (works && is_early && taken.insert(v)) {
                immunised_.push_back(v);
            } else if (works && !is_early) {
                if (immune_from_[v] == never) {
                    immunised_later_.push_back(v);
                }
                immune_from_[v] = std::min(immune_from_[v], time);
            }
        }
        leak += plan.leaky && is_early ? 1 : 0;
        later_leak += plan.leaky && !is_early ? 1 : 0;
    }
}

double Doses::later_factor(Node v, double time) const {
    double factor = !immune_from_.empty() && immune_from_[v] < time ? 0 : 1;
    for (const LaterLeak& leak : later_leaks_) {
        factor *= leak.from[v] < time ? leak.factor : 1;
    }
    return factor;
}

}  // namespace epinet
