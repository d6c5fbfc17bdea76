// An outbreak on timed contacts, where nothing but its own course decides what a case does. Whom it
// infects depends on when it was infected, so cases are settled in order of time, as in Dijkstra's
// search, and each draws its contacts once. TimeOrderEngine gives the same outbreak, more slowly.
//
// Time is about linear in the cases and their partners, whatever the length of the record.
#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "epinet/engines/calendar_queue.hpp"
#include "epinet/engines/run_state.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {

class TimedSearchEngine {
public:
    explicit TimedSearchEngine(const Scenario& scenario);

    void run(std::uint64_t run);

    // When t_max or max_cases ended the run, or `never`.
    [[nodiscard]] double stop_time() const { return stop_time_; }
    [[nodiscard]] const RunState& state() const { return state_; }

    // Calls visit(case, details), in order of time.
    void visit_cases(const auto& visit) {
        for (const Case& one : cases_) {
            const Key key = draw(state_.key(), one.node);
            visit(one.up_to(stop_time_), CaseDetails{key, path_of(one.node, key)});
        }
    }

    // For a search by generation, which follows the outbreak only as far as it must.
    void start(std::uint64_t run);
    // Those whom `v` would infect if they were susceptible, and who are not in `ignored`. It must
    // be a case of this run, now or later. The result is good until the next call.
    std::span<const Node> targets_of(Node v, const NodeSet& ignored);

private:
    struct Contact {
        double time;
        Node target;
        std::uint32_t next = 0;

        [[nodiscard]] Node rank() const { return target; }
    };

    // Until `v` is a case, or the outbreak is over.
    void advance_to(Node v);
    template <Isa isa>
    EPINET_KERNEL void infect(IsaTag<isa> tag, Node v, Node source, double now);
    Path path_of(Node v, Key case_key) { return paths_ ? paths_->draw_one(v, case_key) : Path(); }
    [[nodiscard]] double arrival_at(Node v) const;

    const Scenario& scenario_;
    RunState state_;
    std::unique_ptr<PathSampler> paths_;
    Pacer pacer_;
    CalendarQueue<Contact> queue_;

    NodeSet settled_;  // the immune and the cases
    Buffer<Case> cases_;
    Buffer<Node> reached_;  // the cases, and those with a contact in the queue
    // Per node: the earliest contact so far, with 0 for none, and its source.
    Buffer<double> arrivals_;
    Buffer<Node> sources_;
    Buffer<Node> targets_;
    std::uint64_t max_cases_;
    double stop_time_ = never;
};

}  // namespace epinet
