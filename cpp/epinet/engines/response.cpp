#include "epinet/engines/response.hpp"

#include <bit>
#include <cmath>
#include <utility>

#include "epinet/engines/counters.hpp"
#include "epinet/runtime/lanes.hpp"

namespace epinet {
namespace {

bool happens(Key key, std::uint64_t slot, double chance) {
    return to_uniform(draw(key, slot)) < chance;
}

std::vector<bool> states_called(const std::vector<std::string>& names, const Model& model) {
    std::vector<bool> chosen;
    for (const std::string& name : model.state_names()) {
        chosen.push_back(std::ranges::find(names, name) != names.end());
    }
    return chosen;
}

}  // namespace

Response::Response(const RunState& state, StateAt state_at, bool keeps_quarantines)
    : state_(state),
      scenario_(state.scenario()),
      tracing_(scenario_.conditions().tracing ? &*scenario_.conditions().tracing : nullptr),
      state_at_(std::move(state_at)),
      keeps_quarantines_(keeps_quarantines),
      is_confined_(scenario_.graph().n_nodes()),
      records_(Buffer<Record>::zeros(scenario_.graph().n_nodes())) {
    const Model& model = scenario_.model();
    for (const Testing& plan : scenario_.conditions().testing) {
        // By what it is rather than by its place in the list, so that adding one moves no other.
        Key salt = draw(std::bit_cast<std::uint64_t>(plan.every),
                        std::bit_cast<std::uint64_t>(plan.start.value_or(0)));
        for (const std::string& name : plan.on) {
            for (const char letter : name) {
                salt = draw(salt, static_cast<unsigned char>(letter));
            }
        }
        while (std::ranges::find(programmes_, salt, &Programme::salt) != programmes_.end()) {
            salt = draw(salt, 0);
        }
        std::vector<bool> detects = states_called(plan.detects, model);
        for (State one = 0; one < detects.size() && plan.detects.empty(); ++one) {
            detects[one] = model.is_infectious(one);
        }
        if (std::ranges::find(plan.on, "traced") != plan.on.end()) {
            for_the_traced_.push_back(static_cast<std::uint16_t>(programmes_.size()));
        }
        programmes_.push_back({&plan, salt, states_called(plan.on, model), std::move(detects)});
    }
    isolated_by_ = Buffer<std::uint16_t>::zeros(programmes_.size() > 1 ? records_.size() : 0);
    untested_isolations_ =
        Buffer<Spell>::zeros(scenario_.conditions().isolation ? records_.size() : 0);
}

void Response::restart() {
    for (std::size_t i = 0; i < confined_.size(); ++i) {
        prefetch_record(confined_[std::min(i + 16, confined_.size() - 1)]);
        const Node v = confined_[i];
        is_confined_.erase(v);
        records_[v] = {};
        if (!untested_isolations_.empty()) {
            untested_isolations_[v] = {};
        }
    }
    confined_.clear();
    confinements_.clear();
    queue_.clear();
    next_time_ = never;
    costs_ = {};
    look_up_layers();
}

void Response::look_up_layers() {
    for (Programme& programme : programmes_) {
        programme.closed = layers_called(programme.plan->layers, state_.graph());
    }
    if (tracing_ != nullptr) {
        quarantined_layers_ = layers_called(tracing_->layers, state_.graph());
        traced_layers_ = layers_called(tracing_->along, state_.graph());
    }
}

double Response::Programme::time_of_round(double number) const {
    return plan->start.value_or(plan->every) + number * plan->every;
}

double Response::Programme::rounds_before(double time) const {
    const double guess = std::max(std::ceil((time - time_of_round(0)) / plan->every), 0.0);
    if (guess > 0 && time_of_round(guess - 1) >= time) {
        return guess - 1;
    }
    return time_of_round(guess) < time ? guess + 1 : guess;
}

bool Response::takes_part(const Programme& programme, Node v) const {
    const Key key = draw(draw(state_.key(), counter::screening), programme.salt);
    return happens(key, v, programme.plan->share[v]);
}

[[gnu::flatten]] void Response::plan_tests(const Case& one, const CaseDetails& details) {
    if (!untested_isolations_.empty()) {
        record_at(one.node, one.infected);
        untested_isolations_[one.node] = state_.isolation_of(one, details);
    }
    const Key tests = draw(details.key, counter::tests);
    for (std::size_t number = 0; number < programmes_.size(); ++number) {
        const Programme& programme = programmes_[number];
        const Testing& plan = *programme.plan;
        Stream keys(draw(tests, programme.salt));
        const auto plan_for = [&](State state, double from, double until) {
            if (!(plan.every > 0 ? programme.detects[state] : programme.tests_on[state])) {
                return;
            }
            Event event{from, std::min(until, one.recovered),     keys.bits(), one.node,
                        0,    static_cast<std::uint16_t>(number), Kind::test};
            if (plan.every > 0 && takes_part(programme, one.node)) {
                event.kind = Kind::screening;
                plan_screening(event, from);
            } else if (plan.every == 0 && plan.is_running_at(from) &&
                       happens(event.key, counter::test::taken, plan.share[one.node])) {
                schedule(event);
            }
        };
        for_each_stay(scenario_.model(), one, details.path, scenario_.conditions().t_max, plan_for);
    }
}

[[gnu::noinline]] void Response::schedule(const Event& event) {
    queue_.push(event);
    next_time_ = std::min(next_time_, event.time);
}

// The rounds that would miss the case are skipped in one draw.
[[gnu::noinline]] void Response::plan_screening(Event event, double from) {
    const Programme& programme = programmes_[event.programme];
    const double hazard = hazard_of(programme.plan->sensitivity[event.node]);
    event.key = draw(event.key, counter::test::next_round);
    const double missed =
        std::floor(to_exponential(draw(event.key, counter::test::positive)) / hazard);
    event.time = programme.time_of_round(programme.rounds_before(from) + missed);
    if (event.time < event.until && programme.plan->is_running_at(event.time)) {
        schedule(event);
    }
}

void Response::take_next_event() {
    const Event event = queue_.take(queue_.first());
    const Event* following = queue_.first();
    next_time_ = following == nullptr ? never : following->time;
    // Each step needs what the one before it has fetched.
    const Graph& graph = state_.graph();
    if (const Event* later = queue_.upcoming(2)) {
        graph.prefetch_degree(later->node);
        prefetch_record(later->node);
    }
    if (const Event* soon = queue_.upcoming(1)) {
        prefetch(graph.neighbours(soon->node).data());
        prefetch_beyond(graph.neighbours(soon->node).data(), n_lanes - 1);
    }
    if (following != nullptr && following->kind == Kind::tracing) {
        for (const Node v : graph.neighbours(following->node)) {
            prefetch_record(v);
        }
    }
    pacer_.advance(1);
    if (event.kind == Kind::tracing) {
        trace(event);
    } else if (event.kind == Kind::test) {
        take_test(event, true);
    } else {
        isolate(event);
        plan_screening(event,
                       std::max(records_[event.node].isolation.until, just_after(event.time)));
    }
}

void Response::take_test(const Event& test, bool is_detectable) {
    const Spell isolation = records_[test.node].isolation;
    if (isolation.from < test.time && test.time < isolation.until) {
        return;
    }
    ++costs_.tests;
    const double sensitivity = programmes_[test.programme].plan->sensitivity[test.node];
    if (is_detectable && happens(test.key, counter::test::positive, sensitivity)) {
        isolate(test);
    }
}

void Response::isolate(const Event& test) {
    const Node v = test.node;
    if (test.time < records_[v].isolation.until) {
        return;
    }
    const Testing& plan = *programmes_[test.programme].plan;
    const auto after = [&](double time, const PerNode<Delay>& wait, std::uint64_t slot) {
        return time + scenario_.in_whole_steps(wait[v].sample(draw(test.key, slot)));
    };
    const double result = after(test.time, plan.delay, counter::test::delay);
    // Never quite empty, or two cases who trace each other at once would do so for ever.
    const Spell spell{result, std::max(after(result, plan.isolation, counter::test::isolation),
                                       just_after(test.time))};
    record_at(v, test.time).isolation = spell;
    confinements_.push_back({spell, v, no_node});
    if (!isolated_by_.empty()) {
        isolated_by_[v] = test.programme;
    }
    if (tracing_ != nullptr && tracing_->is_running_at(result)) {
        const double time = after(result, tracing_->delay, counter::test::tracing_delay);
        if (time < never) {
            schedule(
                {time, result, draw(test.key, counter::test::contacts), v, 0, 0, Kind::tracing});
        }
    }
}

[[gnu::flatten]] void Response::trace(const Event& event) {
    const Graph& graph = state_.graph();
    const std::span<const Node> row = graph.neighbours(event.node);
    pacer_.advance(row.size());
    // All are chosen first, without a branch on chance.
    found_.resize(row.size());
    std::size_t n_found = 0;
    for (const Node& v : row) {
        found_[n_found] = v;
        const bool is_found = to_uniform(draw(event.key, v)) < tracing_->share[v];
        const bool have_met = state_.clock() == nullptr ? graph.meets_in(&v, traced_layers_)
                                                        : were_in_contact(&v, event.until);
        n_found += have_met && is_found ? 1 : 0;
    }
    for (const Node v : std::span(found_).first(n_found)) {
        quarantine(v, draw(event.key, v), event);
    }
}

[[gnu::noinline]] bool Response::were_in_contact(const Node* arc, double result) const {
    const RecordClock& clock = *state_.clock();
    // A whole period holds all of a repeated record's contacts.
    const double lookback = std::min(tracing_->lookback, state_.graph().timing()->period);
    return clock.meet_between(clock.pair(state_.graph().arc_number(arc)), result - lookback,
                              result);
}

void Response::quarantine(Node v, Key key, const Event& cause) {
    const double now = cause.time;
    const double until =
        now + scenario_.in_whole_steps(tracing_->quarantine[v].sample(draw(key, 0)));
    Record& record = record_at(v, now);
    record.quarantined_until = std::max(record.quarantined_until, until);
    if (keeps_quarantines_) {
        confinements_.push_back({{now, until}, v, cause.node});
    }
    if (!for_the_traced_.empty()) {
        test_traced(v, key, now);
    }
}

[[gnu::noinline]] void Response::test_traced(Node v, Key key, double now) {
    for (const std::uint16_t number : for_the_traced_) {
        const Programme& programme = programmes_[number];
        const Event test{now, 0, draw(key, programme.salt), v, 0, number, Kind::test};
        if (programme.plan->is_running_at(now) &&
            happens(test.key, counter::test::taken, programme.plan->share[v])) {
            take_test(test, programme.detects[state_at_(v, now)]);
        }
    }
}

// Counts the person's days up to now, before their record changes.
Response::Record& Response::record_at(Node v, double now) {
    // Without a branch, which would be a toss-up.
    confined_.push_back(v);
    confined_.resize(confined_.size() - (is_confined_.insert(v) ? 0 : 1));
    Record& record = records_[v];
    const Spell uncounted{std::exchange(record.counted_until, now), now};
    const auto isolated_within = [&](Spell span) {
        const Spell tested = record.isolation.within(span);
        if (untested_isolations_.empty()) {
            return tested.length();
        }
        const Spell untested = untested_isolations_[v];
        return untested.within(span).length() +
               (tested.length() - tested.within(untested).length());
    };
    const Spell quarantined = uncounted.within({0, record.quarantined_until});
    costs_.isolation_days += isolated_within(uncounted);
    costs_.quarantine_days += quarantined.length() - isolated_within(quarantined);
    return record;
}

double Response::count_screening(const Programme& programme, double end) const {
    const Testing& plan = *programme.plan;
    const double n_rounds = programme.rounds_before(just_after(std::min(end, plan.end)));
    const Node n_nodes = scenario_.graph().n_nodes();
    double n_people = n_nodes;
    if (n_rounds > 0 && !plan.share.is_always(1)) {
        for (Node v = 0; v < n_nodes; ++v) {
            n_people -= takes_part(programme, v) ? 0 : 1;
        }
    }
    double n_tests = n_rounds * n_people;
    for (const auto& [spell, v, traced_from] : confinements_) {
        if (traced_from == no_node && spell.from < never && takes_part(programme, v)) {
            n_tests -= Spell{programme.rounds_before(just_after(spell.from)),
                             std::min(programme.rounds_before(spell.until), n_rounds)}
                           .length();
        }
    }
    return n_tests;
}

Costs Response::finish(double last_illness, double stop) {
    for (std::size_t i = 0, count = confined_.size(); i < count; ++i) {
        prefetch_record(confined_[std::min(i + 16, count - 1)]);
        record_at(confined_[i], stop);
    }
    for (const auto& [spell, v, traced_from] : confinements_) {
        costs_.positives += traced_from == no_node && spell.from <= stop ? 1 : 0;
    }
    for (const Programme& programme : programmes_) {
        if (programme.plan->every > 0) {
            costs_.tests += count_screening(programme, std::min(last_illness, stop));
        }
    }
    return costs_;
}

}  // namespace epinet
