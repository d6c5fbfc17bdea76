#include "epinet/engines/time_order.hpp"

#include <algorithm>
#include <bit>

#include "epinet/engines/contact_stream.hpp"
#include "epinet/engines/counters.hpp"
#include "epinet/engines/first_contacts.hpp"
#include "epinet/engines/timed_contacts.hpp"

namespace epinet {
namespace {

// Up to this hazard per edge, a case draws all its contacts at once. It decides what a seed gives.
constexpr double little_exposure = 1.5;

}  // namespace

TimeOrderEngine::TimeOrderEngine(const Scenario& scenario, bool keeps_quarantines)
    : scenario_(scenario),
      is_recurrent_(scenario.model().is_recurrent()),
      has_later_doses_(scenario.has_later_doses()),
      knows_its_stop_(scenario.conditions().max_cases == unlimited),
      is_large_(scenario.graph().n_nodes() > 20'000),
      state_(scenario),
      paths_(state_.make_path_sampler()),
      out_of_reach_(scenario.immune_set()),
      safe_until_(Buffer<double>::zeros(is_recurrent_ ? scenario.graph().n_nodes() : 0)),
      histories_(Buffer<History>::zeros(scenario.graph().n_nodes())),
      courses_(is_recurrent_ && scenario.model().table() == nullptr ? histories_.size() : 0) {
    if (!scenario.conditions().testing.empty()) {
        response_.emplace(
            state_, [this](Node v, double time) { return state_at(v, time); }, keeps_quarantines);
    }
}

void TimeOrderEngine::run(std::uint64_t run, const Visit& visit) {
    start(run, visit);
    while (true) {
        take_events(visit);
        const double now = trigger_.time;
        if (now > stop_time_ || now == never) {
            break;
        }
        if (state_.apply_next_change(now)) {
            queue_.clear();
            for (const Node v : ever_infected_) {
                if (histories_[v].latest.recovered > now) {
                    draw_contacts(course_of_latest_case(v));
                }
            }
            if (response_) {
                response_->look_up_layers();
            }
        }
        trigger_ = state_.next_trigger();
        watch_case_count(now);
    }
    finish(visit);
}

void TimeOrderEngine::start(std::uint64_t run, const Visit& visit) {
    for (const Node v : ever_infected_) {
        histories_[v].n_cases = 0;
        if (is_recurrent_) {
            safe_until_[v] = 0;
        } else {
            out_of_reach_.erase(v);
        }
    }
    ever_infected_.clear();
    queue_.clear();
    n_cases_ = 0;
    last_illness_ = 0;
    stop_time_ = scenario_.conditions().t_max;

    Buffer<Node> index_cases;
    state_.restart(run, out_of_reach_, index_cases);
    if (response_) {
        response_->restart();
    }
    trigger_ = state_.next_trigger();
    for (const Node v : is_recurrent_ ? std::span(index_cases) : std::span<Node>()) {
        out_of_reach_.erase(v);
    }
    for (const Node v : index_cases) {
        infect(v, no_node, 0, visit);
    }
}

// Up to the next change or the stop, either of which an infection may bring forward.
void TimeOrderEngine::take_events(const Visit& visit) {
    while (true) {
        const double until = std::min(trigger_.time, stop_time_);
        const double next_response = response_ ? response_->next_time() : never;
        const Contact* first = queue_.first();
        if (first != nullptr && first->time <= std::min(until, next_response)) {
            if (is_large_) {
                fetch_ahead();
            }
            take_contact(queue_.take(first), visit);
        } else if (response_ && next_response <= until && next_response < never) {
            response_->take_next_event();
        } else {
            return;
        }
    }
}

// In two steps, since a node's place in the graph must be known before its neighbours can be asked
// for.
inline void TimeOrderEngine::fetch_ahead() const {
    if (const Contact* later = queue_.upcoming(4)) {
        state_.graph().prefetch_degree(later->target);
        prefetch(&histories_[later->target]);
        prefetch(&histories_[later->target].n_cases);
        if (is_recurrent_) {
            prefetch(&safe_until_[later->target]);
        }
        if (paths_) {
            paths_->prefetch_kind(later->target);
        }
        if (response_) {
            response_->prefetch_record(later->source);
            response_->prefetch_record(later->target);
            prefetch(&histories_[later->source].latest.recovered);
        }
    }
    if (const Contact* soon = queue_.upcoming(2)) {
        prefetch(state_.graph().neighbours(soon->target).data());
        prefetch_beyond(state_.graph().neighbours(soon->target).data(), n_lanes - 1);
    }
}

void TimeOrderEngine::take_contact(const Contact& contact, const Visit& visit) {
    pacer_.advance(1);
    if (is_recurrent_ ? contact.time > safe_until_[contact.target]
                      : !out_of_reach_.contains(contact.target)) {
        if ((response_ || has_later_doses_) && !takes_place(contact)) {
            return;
        }
        infect(contact.target, contact.source, contact.time, visit);
    }
    if (is_recurrent_ && contact.factor > 0) {
        if (courses_.empty()) {
            draw_contact_once_susceptible(course_of_latest_case(contact.source), contact);
        } else {
            draw_contact_once_susceptible(courses_[contact.source], contact);
        }
    }
}

// If it does not, this draws the edge's next contact.
bool TimeOrderEngine::takes_place(const Contact& contact) {
    const auto [time, drawn_at, target, source, lot, next] = contact;
    const double vaccine = has_later_doses_ ? state_.doses().later_factor(target, time) : 1;
    const Barrier barrier = response_ ? response_->between(source, target, time) : Barrier();
    if (vaccine == 0 || (vaccine == 1 && barrier.closed == 0)) {
        return vaccine == 1;
    }
    if (barrier.closed == all_layers && barrier.until >= histories_[source].latest.recovered) {
        return false;
    }
    const Course course = course_of_latest_case(source);
    const Key key =
        draw(draw(course.key, counter::barriers + target), std::bit_cast<std::uint64_t>(time));
    if (barrier.closed == all_layers) {
        draw_contact_after(barrier.until, course, contact, key);
        return false;
    }

    // A vaccine's protection only grows, so later contacts are drawn at the hazard that it leaves.
    const Graph& graph = state_.graph();
    const Node* arc = graph.is_complete() ? nullptr : graph.find_arc(source, target);
    const double factor = state_.factor_on(course, arc, target);
    const double open = barrier.closed == 0
                            ? 1
                            : state_.phase().share_on(arc, source, target, ~barrier.closed) /
                                  state_.phase().share_on(arc, source, target);
    // Maximum bound and streamed contacts were not drawn edge by edge.
    double chance = open * vaccine * (drawn_at > 0 ? factor / drawn_at : 1);
    if (state_.clock() != nullptr) {
        // An instant has all its hazard at once, and no later contact stands in for a part of it.
        const double hazard = drawn_at * TimedContacts(state_, course).hazard_at(arc, time);
        chance = hazard > 0 ? chance_of(chance * hazard) / chance_of(hazard) : chance;
    }
    if (to_uniform(draw(key, 1)) < chance) {
        return true;
    }
    Contact later = contact;
    later.factor = drawn_at > 0 ? factor * vaccine : 0;
    draw_contact_after(open == 0 ? barrier.until : time, course, later, key);
    return false;
}

[[gnu::flatten]] void TimeOrderEngine::infect(Node v, Node source, double now, const Visit& visit) {
    state_.graph().prefetch_degree(v);
    History& history = histories_[v];
    if (!is_recurrent_ || history.n_cases == 0) {
        ever_infected_.push_back(v);
    } else if (!knows_its_stop_) {
        report(v, never, visit);
    }
    history.n_cases = is_recurrent_ ? history.n_cases + 1 : 1;
    prefetch(state_.graph().neighbours(v).data());
    const Key key = key_of_latest_case(v);
    const Course course = state_.course_of(v, key, now, path_of(v, key));
    const Case one = history.latest = state_.case_of(course, key, now, source);
    if (is_recurrent_) {
        safe_until_[v] = one.susceptible;
    } else {
        out_of_reach_.insert(v);
    }
    if (knows_its_stop_) {
        visit(one.up_to(stop_time_), {key, course.path, history.n_cases == 1});
    }
    if (response_) {
        // Without a recovery or a stop, the outbreak is over with its last infection.
        const bool lasts = one.recovered == never && scenario_.conditions().t_max == never;
        last_illness_ = std::max(last_illness_, lasts ? now : one.recovered);
        response_->plan_tests(one, {key, course.path});
    }
    ++n_cases_;
    watch_case_count(now);
    draw_contacts(course);
}

void TimeOrderEngine::report(Node v, double stop, const Visit& visit) {
    const History& history = histories_[v];
    const Key key = key_of_latest_case(v);
    visit(history.latest.up_to(stop), {key, path_of(v, key), history.n_cases == 1});
}

void TimeOrderEngine::finish(const Visit& visit) {
    for (const Node v : knows_its_stop_ ? std::span<Node>() : ever_infected_) {
        report(v, stop_time_, visit);
    }
    costs_ = response_ ? response_->finish(last_illness_, stop_time_) : Costs();
    immunisations_.clear();
    for (const Node v : state_.doses().immunised_later()) {
        const double time =
            std::max(state_.doses().immune_from(v), is_recurrent_ ? safe_until_[v] : 0);
        if (!out_of_reach_.contains(v) && time <= stop_time_ && time < never) {
            immunisations_.push_back({time, v});
        }
    }
}

void TimeOrderEngine::watch_case_count(double now) {
    if (n_cases_ >= trigger_.cases) {
        trigger_.time = now;
    }
    if (n_cases_ >= scenario_.conditions().max_cases) {
        stop_time_ = now;
    }
}

Key TimeOrderEngine::key_of_latest_case(Node v) const {
    const Key key = draw(state_.key(), v);
    return is_recurrent_ ? draw(key, counter::reinfections + histories_[v].n_cases) : key;
}

Course TimeOrderEngine::course_of_latest_case(Node v) {
    const Key key = key_of_latest_case(v);
    return state_.course_of(v, key, histories_[v].latest.infected, path_of(v, key));
}

// S for anyone who is not ill.
State TimeOrderEngine::state_at(Node v, double time) {
    State found = susceptible_state;
    if (histories_[v].n_cases > 0 && time < histories_[v].latest.recovered) {
        const Path path = path_of(v, key_of_latest_case(v));
        for_each_stay(scenario_.model(), histories_[v].latest, path, time,
                      [&](State state, double /*from*/, double until) {
                          found = time < until ? state : susceptible_state;
                      });
    }
    return found;
}

[[gnu::flatten]] void TimeOrderEngine::draw_contacts(const Course& course) {
    if (state_.clock() != nullptr) {
        draw_timed_contacts(course);
        return;
    }
    if (is_recurrent_) {
        draw_recurrent_contacts(course);
        return;
    }
    pacer_.advance(state_.graph().degree(course.node) / n_lanes);
    for_each_contact(state_, course, out_of_reach_, [&](Node target, double time, double factor) {
        if (time <= stop_time_) {
            queue_.push({time, factor, target, course.node, state_.lot_of(target, course.node)});
        }
    });
}

[[gnu::noinline]] void TimeOrderEngine::draw_timed_contacts(const Course& course) {
    if (!courses_.empty()) {
        courses_[course.node] = course;
    }
    pacer_.advance(state_.graph().degree(course.node) / n_lanes);
    const Key lots = draw(course.key, counter::tie_break);
    const auto meet = [&](Node target, double time, double factor) {
        const std::uint32_t lot = is_recurrent_ ? static_cast<std::uint32_t>(draw(lots, target))
                                                : state_.lot_of(target, course.node);
        const Contact contact{time, factor, target, course.node, lot};
        if (!is_recurrent_ || time > safe_until_[target]) {
            enqueue(course, contact);
        } else {
            draw_contact_once_susceptible(course, contact);
        }
    };
    TimedContacts(state_, course).for_each_first(IsaTag<Isa::portable>(), out_of_reach_, meet);
}

[[gnu::noinline, gnu::flatten]] void TimeOrderEngine::draw_recurrent_contacts(
    const Course& course) {
    const Graph& graph = state_.graph();
    const Node v = course.node;
    const bool all_at_once = course.exposure <= little_exposure;
    const Key lots = draw(course.key, counter::tie_break);
    const auto meet = [&](const Node* arc, Node target, double exponential) {
        pacer_.advance(1);
        const double factor = state_.factor_on(course, arc, target);
        const double hazard = exponential / factor;
        if (!(hazard < course.hazard) || out_of_reach_.contains(target)) {
            return;
        }
        const Contact contact{state_.contact_time(course, course.first_age, hazard),
                              all_at_once ? 0 : factor, target, v,
                              static_cast<std::uint32_t>(draw(lots, target))};
        if (contact.time > safe_until_[target]) {
            enqueue(course, contact);
        } else if (!all_at_once) {
            draw_contact_once_susceptible(course, contact);
        }
    };
    if (all_at_once) {
        stream_contacts(graph, v, course.key, course.exposure, meet);
        return;
    }
    if (!courses_.empty()) {
        courses_[v] = course;
    }
    Stream random(draw(course.key, counter::contact_stream));
    for (const Node& target : graph.neighbours(v)) {
        meet(&target, target, random.exponential());
    }
}

void TimeOrderEngine::draw_contact_once_susceptible(const Course& course, const Contact& contact) {
    const Key edge_key = draw(course.key, counter::repeat_contacts + contact.target);
    draw_contact_after(safe_until_[contact.target], course, contact,
                       draw(edge_key, histories_[contact.target].n_cases));
}

void TimeOrderEngine::draw_contact_after(double time, const Course& course, Contact contact,
                                         Key key) {
    if (contact.factor == 0 || time >= course.onset + course.last_age) {
        return;
    }
    const double hazard = to_exponential(key) / contact.factor;
    if (state_.clock() != nullptr) {
        const Node* arc = state_.graph().find_arc(contact.source, contact.target);
        contact.time = TimedContacts(state_, course).time_after(arc, time, hazard);
        if (contact.time < never) {
            enqueue(course, contact);
        }
        return;
    }
    const double from = state_.age_after(course, time);
    if (hazard < state_.hazard_between(course, from, course.last_age)) {
        contact.time = std::max(state_.contact_time(course, from, hazard), just_after(time));
        enqueue(course, contact);
    }
}

void TimeOrderEngine::enqueue(const Course& course, const Contact& contact) {
    // Only rounding puts one past the course, where its source may be another case already.
    if (contact.time <= std::min(course.onset + course.last_age, stop_time_)) {
        queue_.push(contact);
    }
}

}  // namespace epinet
