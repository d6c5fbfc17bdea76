// An outbreak in time. A node's infection time is the length of the shortest path to it along
// transmitting contacts, so recoveries need no events, and neither does strict time order.
//
// The search is delta-stepping (Meyer and Sanders 2003). All contacts due within a window of time
// are handled together; a case that turns out to be infected earlier than first thought is simply
// expanded again. When a window has no contacts left, its times are final. The width of the
// windows follows the outbreak and affects only the speed: the times are exact.
#pragma once

#include <cstdint>
#include <span>

#include "epinet/engines/contacts.hpp"
#include "epinet/engines/scenario.hpp"

namespace epinet {

struct Case {
    double infected;
    double recovered;  // `never` in SI
    Node node;
    Node infector;  // a position among the cases, or no_node for an index case
};

class FirstPassageEngine {
public:
    explicit FirstPassageEngine(const Scenario& scenario);

    void run(std::uint64_t run);

    // In no particular order. A few may lie beyond stop_time(), and do not count.
    [[nodiscard]] std::span<const Case> cases() const { return cases_; }
    // When t_max or max_cases ended the run, or `never`.
    [[nodiscard]] double stop_time() const { return stop_time_; }

private:
    struct Contact {
        double time;
        Node target;
        Node source;  // a position among the cases
    };

    void start(std::uint64_t run);
    void open_window(bool skip_ahead);
    std::size_t exhaust_window();
    void admit_due_contacts();
    void reconsider(const Contact& contact, Node position);
    std::size_t expand_queued_cases();
    void schedule(const Node* positions);
    void close_window();
    [[nodiscard]] double time_of_case_number(std::size_t number) const;

    const Scenario& scenario_;
    ContactSampler sampler_;
    double first_width_;
    double max_width_;

    Key key_ = 0;
    double width_ = 0;
    double horizon_ = 0;  // the end of the window, inclusive
    double stop_time_ = never;

    Buffer<Case> cases_;
    std::size_t n_final_ = 0;    // the cases before this position belong to closed windows
    NodeSet final_;              // those cases, and the immune
    Buffer<Node> open_numbers_;  // per node: 1 + its position if a case of this window, else 0

    Buffer<Contact> due_;
    Buffer<Contact> later_;
    Buffer<Node> queued_nodes_;
    Buffer<Node> queued_positions_;
};

}  // namespace epinet
