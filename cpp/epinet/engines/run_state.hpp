// How transmission stands in the run at hand: who is protected, which changes have acted, and what
// that means for each case. All engines ask here, so each of these rules exists once.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "epinet/engines/scenario.hpp"

namespace epinet {

// One infection. What has not happened by the end of the run is `never`.
struct Case {
    double infected;
    Node node;
    Node infector;  // no_node for an index case
    double onset;   // of being infectious
    double recovered;
    double susceptible;  // again

    [[nodiscard]] Case up_to(double stop) const {
        const auto seen = [stop](double time) { return time <= stop ? time : never; };
        return {infected, node, infector, seen(onset), seen(recovered), seen(susceptible)};
    }
};

// What is left of a case's infectious period. An age is a time since its onset.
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
};

// The next change acts at `time`, or when there are this many cases.
struct Trigger {
    double time = never;
    std::uint64_t cases = unlimited;
};

constexpr double just_after(double time) {
    return std::bit_cast<double>(std::bit_cast<std::uint64_t>(time) + 1);
}

class RunState {
public:
    explicit RunState(const Scenario& scenario);

    // `taken` holds the immune and `cases` of the last run, and then those at the start of `run`.
    void restart(std::uint64_t run, NodeSet& taken, Buffer<Node>& cases);

    [[nodiscard]] const Scenario& scenario() const { return scenario_; }
    [[nodiscard]] Key key() const { return key_; }
    [[nodiscard]] const Graph& graph() const { return *graph_; }
    [[nodiscard]] std::span<const Node> vaccinated() const { return vaccinated_; }
    [[nodiscard]] std::span<const Node> immunised() const { return immunised_; }
    [[nodiscard]] Node n_immune() const {
        return static_cast<Node>(scenario_.conditions().immune.size() + immunised_.size());
    }

    [[nodiscard]] Trigger next_trigger() const;
    // Returns whether it makes a difference, so that the contacts to come must be drawn again.
    bool apply_next_change(double now);
    [[nodiscard]] const std::vector<double>& change_times() const { return change_times_; }
    [[nodiscard]] double last_change() const {
        return change_times_.empty() ? 0 : change_times_.back();
    }

    // Whether all cases and all edges have the model's own constant hazards, from infection on.
    [[nodiscard]] bool is_plain() const {
        return is_uniform_ && !thins() && since_ == 0 && factor_ == 1;
    }
    // Whether some contacts drawn from a course's exposure do not take place.
    [[nodiscard]] bool thins() const { return is_thinned_ || is_weighted(); }
    // For choosing the scale of time.
    [[nodiscard]] double typical_factor() const;

    [[nodiscard]] double onset_of(Key case_key, double infected) const;
    // Between changes, `infected` must only shift the course in time: see first_passage.hpp.
    [[nodiscard]] Course course_of(Node v, Key case_key, double infected) const;
    // The age of the case once everything at `time` has happened.
    [[nodiscard]] double age_after(const Course& course, double time) const;

    [[nodiscard]] double factor_on(const Course& course, const Node* arc, Node target) const {
        const double leak = is_leaky_ && leaky_.contains(target) ? leak_ : 1;
        return course.strength * graph_->weight(arc) * leak *
               (susceptibility_.empty() ? 1 : susceptibility_[target]);
    }

    // When the model's own hazard has grown by `hazard` since the age `from`.
    [[nodiscard]] double contact_time(const Course& course, double from, double hazard) const {
        // Rounding must not carry a contact outside the course.
        const double age = std::min(stages_.transmission.time_after(from, hazard), course.last_age);
        return std::max(course.onset + std::min(age, longest_wait), course.earliest);
    }

private:
    [[nodiscard]] bool is_weighted() const {
        return graph_->is_weighted() && scenario_.model().attempts() == 0;
    }
    [[nodiscard]] double in_whole_steps(double time) const;
    void vaccinate(NodeSet& taken);

    const Scenario& scenario_;
    const Stages& stages_;
    std::span<const double> susceptibility_;
    bool is_leaky_ = false;
    double leak_ = 1;
    bool is_thinned_ = false;
    bool is_uniform_ = false;

    Key key_ = 0;
    Buffer<RankedNode> ranking_;
    Buffer<Node> vaccinated_;
    Buffer<Node> immunised_;
    NodeSet leaky_;

    const Graph* graph_;
    double factor_ = 1;
    std::vector<double> change_times_;
    // The time and the number of the last change that made a difference.
    double since_ = 0;
    std::size_t phase_ = 0;
};

}  // namespace epinet
