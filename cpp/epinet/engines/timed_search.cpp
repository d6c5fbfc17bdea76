#include "epinet/engines/timed_search.hpp"

#include "epinet/engines/timed_contacts.hpp"

namespace epinet {

TimedSearchEngine::TimedSearchEngine(const Scenario& scenario)
    : scenario_(scenario),
      state_(scenario),
      paths_(state_.make_path_sampler()),
      settled_(scenario.immune_set()),
      arrivals_(Buffer<double>::zeros(scenario.graph().n_nodes())),
      sources_(scenario.graph().n_nodes()),
      max_cases_(scenario.conditions().is_untimed ? unlimited : scenario.conditions().max_cases) {}

void TimedSearchEngine::run(std::uint64_t run) {
    start(run);
    advance_to(no_node);
}

void TimedSearchEngine::start(std::uint64_t run) {
    for (const Node v : reached_) {
        arrivals_[v] = 0;
    }
    cases_.clear();
    queue_.clear();
    stop_time_ = scenario_.horizon();
    state_.restart(run, settled_, reached_);
    dispatch(scenario_.conditions().isa, [&](auto tag) {
        // NOLINTNEXTLINE(modernize-loop-convert): infecting them may add to the list
        for (std::size_t i = 0, n_index_cases = reached_.size(); i < n_index_cases; ++i) {
            infect(tag, reached_[i], no_node, 0);
        }
    });
}

void TimedSearchEngine::advance_to(Node v) {
    dispatch(scenario_.conditions().isa, [&](auto tag) {
        while (v == no_node || !settled_.contains(v)) {
            const Contact* first = queue_.first();
            if (first == nullptr || first->time > stop_time_) {
                return;
            }
            const Contact contact = queue_.take(first);
            if (settled_.insert(contact.target)) {
                infect(tag, contact.target, sources_[contact.target], contact.time);
            }
        }
    });
}

double TimedSearchEngine::arrival_at(Node v) const {
    return arrivals_[v] > 0 ? arrivals_[v] : never;
}

template <Isa isa>
void TimedSearchEngine::infect(IsaTag<isa> tag, Node v, Node source, double now) {
    const Key key = draw(state_.key(), v);
    const Course course = state_.course_of(v, key, now, path_of(v, key));
    cases_.push_back(state_.case_of(course, key, now, source));
    if (cases_.size() >= max_cases_) {
        stop_time_ = now;
    }
    pacer_.advance(1 + state_.graph().degree(v) / n_lanes);
    const auto meet = [&](Node target, double time, double /*factor*/) {
        if (time < arrival_at(target)) {
            if (arrivals_[target] == 0) {
                reached_.push_back(target);
            }
            arrivals_[target] = time;
            sources_[target] = v;
            queue_.push({time, target});
        } else if (time == arrivals_[target] &&
                   std::pair(state_.lot_of(target, v), v) <
                       std::pair(state_.lot_of(target, sources_[target]), sources_[target])) {
            sources_[target] = v;
        }
    };
    TimedContacts(state_, course).for_each_first(tag, settled_, meet);
}

std::span<const Node> TimedSearchEngine::targets_of(Node v, const NodeSet& ignored) {
    advance_to(v);
    targets_.clear();
    const Key key = draw(state_.key(), v);
    const Course course = state_.course_of(v, key, arrivals_[v], path_of(v, key));
    dispatch(scenario_.conditions().isa, [&](auto tag) {
        TimedContacts(state_, course)
            .for_each_first(tag, ignored,
                            [this](Node target, double, double) { targets_.push_back(target); });
    });
    return targets_;
}

}  // namespace epinet
