#include "epinet/engines/recurrent.hpp"

#include <algorithm>

#include "epinet/engines/contact_stream.hpp"
#include "epinet/engines/counters.hpp"

namespace epinet {
namespace {

// Up to this hazard per edge, a case draws all its contacts at once. It decides what a seed gives.
constexpr double little_exposure = 1.5;

}  // namespace

RecurrentEngine::RecurrentEngine(const Scenario& scenario)
    : scenario_(scenario),
      state_(scenario),
      immune_(scenario.immune_set()),
      safe_until_(Buffer<double>::zeros(scenario.graph().n_nodes())),
      histories_(Buffer<History>::zeros(scenario.graph().n_nodes())),
      courses_(scenario.graph().n_nodes()) {}

void RecurrentEngine::run(std::uint64_t run, const Visit& visit) {
    start(run, visit);
    while (true) {
        for (Contact contact{}; queue_.pop(std::min(trigger_.time, stop_time_), contact);) {
            pacer_.advance(1);
            if (contact.time > safe_until_[contact.target]) {
                infect(contact.target, contact.source, contact.time, visit);
            }
            if (contact.factor > 0) {
                draw_next_contact(courses_[contact.source], contact);
            }
        }
        const double now = trigger_.time;
        if (now > stop_time_) {
            break;
        }
        if (state_.apply_next_change(now)) {
            queue_.clear();
            for (const Node v : ever_infected_) {
                if (const Case& latest = histories_[v].latest; latest.recovered > now) {
                    draw_contacts(v, state_.course_of(v, key_of_latest_case(v), latest.infected));
                }
            }
        }
        trigger_ = state_.next_trigger();
        watch_case_count(now);
    }
    for (const Node v : ever_infected_) {
        visit(histories_[v].latest.up_to(stop_time_), histories_[v].n_cases == 1);
    }
}

void RecurrentEngine::start(std::uint64_t run, const Visit& visit) {
    for (const Node v : ever_infected_) {
        safe_until_[v] = 0;
        histories_[v].n_cases = 0;
    }
    ever_infected_.clear();
    queue_.clear();
    n_cases_ = 0;
    stop_time_ = scenario_.conditions().t_max;

    Buffer<Node> index_cases;
    state_.restart(run, immune_, index_cases);
    trigger_ = state_.next_trigger();
    for (const Node v : index_cases) {
        immune_.erase(v);
    }
    for (const Node v : index_cases) {
        infect(v, no_node, 0, visit);
    }
}

Key RecurrentEngine::key_of_latest_case(Node v) const {
    return draw(draw(state_.key(), v), counter::reinfections + histories_[v].n_cases);
}

void RecurrentEngine::infect(Node v, Node source, double now, const Visit& visit) {
    state_.graph().prefetch_degree(v);
    History& history = histories_[v];
    if (history.n_cases++ == 0) {
        ever_infected_.push_back(v);
    } else {
        visit(history.latest, history.n_cases == 2);
    }
    prefetch(state_.graph().neighbours(v).data());
    const Key key = key_of_latest_case(v);
    const Course course = state_.course_of(v, key, now);
    const double recovered = course.onset + course.period;
    const auto& immunity = scenario_.model().stages().immune;
    safe_until_[v] = immunity ? recovered + immunity->sample(draw(key, counter::immunity)) : never;
    history.latest = {now, v, source, course.onset, recovered, safe_until_[v]};

    ++n_cases_;
    watch_case_count(now);
    draw_contacts(v, course);
}

void RecurrentEngine::watch_case_count(double now) {
    if (n_cases_ >= trigger_.cases) {
        trigger_.time = now;
    }
    if (n_cases_ >= scenario_.conditions().max_cases) {
        stop_time_ = now;
    }
}

void RecurrentEngine::draw_contacts(Node v, const Course& course) {
    const Graph& graph = state_.graph();
    const bool all_at_once = course.exposure <= little_exposure;
    const Key lots = draw(course.key, counter::tie_break);
    const auto meet = [&](const Node* arc, Node target, double exponential) {
        pacer_.advance(1);
        const double factor = state_.factor_on(course, arc, target);
        const double hazard = exponential / factor;
        if (!(hazard < course.hazard) || immune_.contains(target)) {
            return;
        }
        const Contact contact{state_.contact_time(course, course.first_age, hazard),
                              all_at_once ? 0 : factor, target, v,
                              static_cast<std::uint32_t>(draw(lots, target))};
        if (contact.time > safe_until_[target]) {
            enqueue(course, contact);
        } else if (!all_at_once) {
            draw_next_contact(course, contact);
        }
    };
    if (all_at_once) {
        stream_contacts(graph, v, course.key, course.exposure, meet);
        return;
    }
    courses_[v] = course;
    Stream random(draw(course.key, counter::contact_stream));
    for (const Node& target : graph.neighbours(v)) {
        meet(&target, target, random.exponential());
    }
}

// The contacts on an edge are a Poisson process, so those that would be wasted can be skipped.
void RecurrentEngine::draw_next_contact(const Course& course, Contact contact) {
    const double safe_until = safe_until_[contact.target];
    if (safe_until >= course.onset + course.last_age) {
        return;
    }
    const Key edge_key = draw(course.key, counter::repeat_contacts + contact.target);
    const double hazard =
        to_exponential(draw(edge_key, histories_[contact.target].n_cases)) / contact.factor;
    const double from = state_.age_after(course, safe_until);
    if (hazard < scenario_.model().stages().transmission.hazard_between(from, course.last_age)) {
        contact.time = std::max(state_.contact_time(course, from, hazard), just_after(safe_until));
        enqueue(course, contact);
    }
}

void RecurrentEngine::enqueue(const Course& course, const Contact& contact) {
    // Only rounding puts one past the course, where its source may be another case already.
    if (contact.time <= std::min(course.onset + course.last_age, stop_time_)) {
        queue_.push(contact);
    }
}

}  // namespace epinet
