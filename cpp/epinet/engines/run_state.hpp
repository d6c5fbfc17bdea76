// How transmission stands in the run at hand: who is protected, which changes have acted, and what
// that means for each case. All engines ask here, so each of these rules exists once.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "epinet/engines/case.hpp"
#include "epinet/engines/costs.hpp"
#include "epinet/engines/counters.hpp"
#include "epinet/engines/doses.hpp"
#include "epinet/engines/record_clock.hpp"
#include "epinet/engines/scenario.hpp"

namespace epinet {

// What is left of a case's infectious period. An age is a time since its onset. With a table of
// states, the onset is the infection, and the period lasts until the case is last infectious.
struct Course {
    Key key;  // of its contacts
    double onset;
    double period;
    double earliest;  // time of a contact
    double first_age;
    double last_age;  // where isolation or recovery ends it
    double strength;  // the factor on its hazard that all its edges share
    double hazard;    // the model's own, between those ages
    // At least the hazard on any one edge. It takes no notice of isolation or leaky vaccines, which
    // thin out the contacts drawn from it, and so leave the others as they were.
    double exposure;
    double recovered;
    Node node;
    bool is_index_case;
    Path path;  // empty for the built-in models
};

// The exponentials of a case's draws `latency` and `period`, where the model uses them.
struct StageDraws {
    double latency = 0;
    double period = 0;
};

// The next change acts at `time`, or when there are this many cases.
struct Trigger {
    double time = never;
    std::uint64_t cases = unlimited;
};

constexpr double just_after(double time) {
    return std::bit_cast<double>(std::bit_cast<std::uint64_t>(time) + (time < never ? 1 : 0));
}

class RunState {
public:
    explicit RunState(const Scenario& scenario);

    // `taken` holds the immune and `cases` of the last run, and then those at the start of `run`.
    void restart(std::uint64_t run, NodeSet& taken, Buffer<Node>& cases);

    [[nodiscard]] const Scenario& scenario() const { return scenario_; }
    [[nodiscard]] Key key() const { return key_; }
    [[nodiscard]] const Phase& phase() const { return *phase_; }
    [[nodiscard]] const Graph& graph() const { return phase_->graph(); }
    [[nodiscard]] const Doses& doses() const { return doses_; }
    // Null unless the contacts are timed.
    [[nodiscard]] const RecordClock* clock() const { return clock_ ? &*clock_ : nullptr; }
    // At the start.
    [[nodiscard]] Node n_immune() const {
        return static_cast<Node>(scenario_.conditions().immune.size() + doses_.immunised().size());
    }

    [[nodiscard]] Trigger next_trigger() const;
    // Returns whether it makes a difference, so that the contacts to come must be drawn again.
    bool apply_next_change(double now);
    [[nodiscard]] const std::vector<double>& change_times() const { return change_times_; }
    [[nodiscard]] double last_change() const {
        return change_times_.empty() ? 0 : change_times_.back();
    }

    // Of the last change that made a difference, or 0.
    [[nodiscard]] double since() const { return since_; }

    // Among sources that reach a target at one moment, the lowest wins. These are the high bits of
    // the lot that FirstPassageEngine draws.
    [[nodiscard]] std::uint32_t lot_of(Node target, Node source) const {
        const Key lots = draw(draw(key_, target), counter::tie_break);
        return static_cast<std::uint32_t>(draw(lots, source) >> 32);
    }

    // Whether all cases and all edges have the model's own constant hazards, from infection on.
    [[nodiscard]] bool is_plain() const {
        return is_uniform_ && !thins() && since_ == 0 && phase_->factor() == 1;
    }
    // Whether some contacts drawn from a course's exposure do not take place.
    [[nodiscard]] bool thins() const {
        return is_thinned_ || is_weighted() || !phase_->is_uniform();
    }
    // For choosing the scale of time.
    [[nodiscard]] double typical_factor() const;

    [[nodiscard]] double onset_of(Key case_key, double infected) const;
    // Between changes, `infected` must only shift the course in time: see first_passage.hpp.
    // With a table of states it takes the case's path, which must outlive it.
    [[nodiscard]] Course course_of(Node v, Key case_key, double infected, Path path) const;
    // The same, for those who have drawn these for many cases at once.
    [[nodiscard]] Course course_of(Node v, Key case_key, double infected, Path path,
                                   StageDraws draws) const;
    // Null for the built-in models.
    [[nodiscard]] std::unique_ptr<PathSampler> make_path_sampler() const;
    [[nodiscard]] Case case_of(const Course& course, Key case_key, double infected,
                               Node infector) const;
    // By the `Isolation`, until the case is last infectious. Empty if it is not isolated.
    [[nodiscard]] Spell isolation_of(const Case& one, const CaseDetails& details) const;

    // The age of the case once everything at `time` has happened.
    [[nodiscard]] double age_after(const Course& course, double time) const;

    [[nodiscard]] double factor_on(const Course& course, const Node* arc, Node target) const {
        const double factor = course.strength * graph().weight(arc) * doses_.leak(target) *
                              (susceptibility_.empty() ? 1 : susceptibility_[target]);
        return phase_->is_uniform() ? factor : factor * phase_->share_on(arc, course.node, target);
    }

    // The model's own hazard between two ages.
    [[nodiscard]] double hazard_between(const Course& course, double from, double to) const {
        return table_ == nullptr
                   ? stages_.transmission.hazard_between(from, to)
                   : stages_.transmission.hazard_by(infectiousness_between(course.path, from, to));
    }
    // Whether a contact that was drawn from the course's exposure, at this hazard, takes place.
    [[nodiscard]] bool gets_to(const Course& course, double hazard) const {
        return !thins() || hazard < course.hazard;
    }
    // When the model's own hazard has grown by `hazard` since the age `from`.
    [[nodiscard]] double contact_time(const Course& course, double from, double hazard) const {
        const Delay& wait = stages_.transmission;
        const double reached =
            table_ == nullptr ? wait.time_after(from, hazard)
                              : time_of_infectiousness(course.path, from, wait.time_at(hazard));
        // Rounding must not carry a contact outside the course.
        const double age = std::min(reached, course.last_age);
        return std::max(course.onset + std::min(age, longest_wait), course.earliest);
    }
    [[nodiscard]] double first_contact_time(const Course& course, double hazard) const {
        return is_generational_ ? course.onset + 1 : contact_time(course, course.first_age, hazard);
    }

private:
    [[nodiscard]] bool is_weighted() const {
        return graph().is_weighted() && scenario_.model().attempts() == 0;
    }
    // From turning infectious; `never` if the case is not isolated.
    [[nodiscard]] double isolation_delay(Node v, Key case_key) const;

    const Scenario& scenario_;
    const Stages& stages_;
    const StateTable* table_;
    std::span<const double> susceptibility_;
    bool is_generational_;
    bool is_thinned_ = false;
    bool is_uniform_ = false;

    Key key_ = 0;
    Doses doses_;
    std::optional<RecordClock> clock_;

    std::vector<double> change_times_;
    // That of the last change that made a difference, and when it began.
    const Phase* phase_;
    double since_ = 0;
};

}  // namespace epinet
