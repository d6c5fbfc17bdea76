#include "epinet/engines/run_state.hpp"

#include <cmath>

#include "epinet/engines/counters.hpp"

namespace epinet {

RunState::RunState(const Scenario& scenario)
    : scenario_(scenario),
      stages_(scenario.model().stages()),
      table_(scenario.model().table()),
      susceptibility_(scenario.conditions().susceptibility),
      is_generational_(scenario.model().is_generational()),
      doses_(scenario),
      phase_(scenario.phases().data()) {
    const Conditions& conditions = scenario.conditions();
    const Model& model = scenario.model();
    is_thinned_ = doses_.has_leaks() || !susceptibility_.empty() ||
                  (conditions.isolation && model.attempts() == 0);
    is_uniform_ = model.has_constant_hazards() && !model.has_latency() && !conditions.isolation &&
                  conditions.infectiousness.empty();
    if (const Timing* timing = scenario.graph().timing()) {
        clock_.emplace(*timing);
    }
}

void RunState::restart(std::uint64_t run, NodeSet& taken, Buffer<Node>& cases) {
    key_ = scenario_.run_key(run);
    phase_ = scenario_.phases().data();
    since_ = 0;
    change_times_.clear();
    if (clock_) {
        clock_->restart(draw(key_, counter::start));
    }
    doses_.withdraw(taken);
    scenario_.restart(run, taken, cases);
    doses_.give(key_, taken);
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
    return {.time = scenario_.in_whole_steps(std::max(time + 0.0, last_change()))};
}

bool RunState::apply_next_change(double now) {
    change_times_.push_back(now);
    const bool differs = scenario_.is_new_phase(change_times_.size());
    if (differs) {
        phase_ = &scenario_.phases()[change_times_.size()];
        since_ = now;
    }
    return differs;
}

double RunState::typical_factor() const {
    return phase_->factor() * graph().mean_weight() * scenario_.mean_node_factor();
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

double RunState::isolation_delay(Node v, Key case_key) const {
    const auto& isolation = scenario_.conditions().isolation;
    if (!isolation || to_uniform(draw(case_key, counter::isolation)) >=
                          (isolation->shares ? (*isolation->shares)[v] : isolation->share)) {
        return never;
    }
    const Delay& delay = isolation->delays ? (*isolation->delays)[v] : isolation->delay;
    return scenario_.in_whole_steps(delay.sample(draw(case_key, counter::isolation_delay)));
}

Spell RunState::isolation_of(const Case& one, const CaseDetails& details) const {
    return {one.onset + isolation_delay(one.node, details.key),
            table_ == nullptr ? one.recovered : one.infected + last_infectious(details.path)};
}

std::unique_ptr<PathSampler> RunState::make_path_sampler() const {
    const Conditions& conditions = scenario_.conditions();
    return table_ == nullptr
               ? nullptr
               : std::make_unique<PathSampler>(*table_, conditions.t_max, conditions.isa);
}

Case RunState::case_of(const Course& course, Key case_key, double infected, Node infector) const {
    if (table_ != nullptr) {
        return Case::along(course.path, infected, course.node, infector);
    }
    const double immunity =
        stages_.immune ? stages_.immune->sample(draw(case_key, counter::immunity)) : never;
    return {infected,     course.node,      infector,
            course.onset, course.recovered, course.recovered + immunity};
}

[[gnu::flatten]] Course RunState::course_of(Node v, Key case_key, double infected,
                                            Path path) const {
    StageDraws draws;
    if (table_ == nullptr) {
        draws.latency = stages_.latent ? to_exponential(draw(case_key, counter::latency)) : 0;
        draws.period = to_exponential(draw(case_key, counter::period));
    }
    return course_of(v, case_key, infected, path, draws);
}

[[gnu::flatten]] Course RunState::course_of(Node v, Key case_key, double infected, Path path,
                                            StageDraws draws) const {
    const Conditions& conditions = scenario_.conditions();
    Course course{};
    course.key = case_key;
    course.node = v;
    course.is_index_case = infected == 0;
    if (table_ == nullptr) {
        course.onset =
            stages_.latent ? infected + stages_.latent->sample_at(draws.latency) : infected;
        course.period = stages_.infectious.sample_at(draws.period);
        course.recovered = course.onset + course.period;
    } else {
        course.path = path;
        course.onset = infected;
        course.period = last_infectious(course.path);
        course.recovered = infected + end_of_illness(course.path);
    }
    course.earliest = just_after(std::max(infected, since_));
    course.last_age = course.period;
    if (conditions.isolation) {
        const double latency = table_ == nullptr ? 0 : first_infectious(course.path);
        course.last_age = std::min(course.period, latency + isolation_delay(v, case_key));
    }
    if (course.onset < since_) {
        // Its old draws are known to have given no contact so far, so they are spent.
        const auto number = static_cast<std::uint64_t>(phase_ - scenario_.phases().data());
        course.key = draw(case_key, counter::changes + number);
        course.first_age = age_after(course, since_);
    }

    course.strength =
        phase_->factor() * (conditions.infectiousness.empty() ? 1 : conditions.infectiousness[v]);
    const double bound = course.strength * graph().max_weight() * scenario_.max_susceptibility();
    if (bound > 0 && course.onset < never) {
        course.hazard = hazard_between(course, course.first_age, course.period);
        course.exposure = bound * course.hazard;
        if (course.last_age < course.period) {
            course.hazard = hazard_between(course, course.first_age, course.last_age);
        }
    }
    return course;
}

}  // namespace epinet
