// An outbreak in which nodes turn susceptible again, so that contacts must be taken in order of
// time. A node's whole course is drawn when it is infected. Recoveries then need no events, and a
// contact that would find its target still infected or immune is never queued.
//
// A case with little hazard on each edge draws all its contacts at once. Any other draws each
// edge's first, and the next only once the target is susceptible again, so a case costs at most
// about its degree whatever the rates. Memory is linear in the graph and does not grow with time.
#pragma once

#include <cstdint>
#include <functional>

#include "epinet/engines/contact_queue.hpp"
#include "epinet/engines/run_state.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {

class RecurrentEngine {
public:
    using Visit = std::function<void(const Case& one, bool is_first_of_node)>;

    explicit RecurrentEngine(const Scenario& scenario);

    // Each case is visited once its outcome is known, in no particular order.
    void run(std::uint64_t run, const Visit& visit);

    // When t_max or max_cases ended the run.
    [[nodiscard]] double stop_time() const { return stop_time_; }
    [[nodiscard]] const RunState& state() const { return state_; }

private:
    struct History {
        Case latest;
        std::uint64_t n_cases;
    };

    void start(std::uint64_t run, const Visit& visit);
    void infect(Node v, Node source, double now, const Visit& visit);
    void watch_case_count(double now);
    [[nodiscard]] Key key_of_latest_case(Node v) const;
    void draw_contacts(Node v, const Course& course);
    void draw_next_contact(const Course& course, Contact contact);
    void enqueue(const Course& course, const Contact& contact);

    const Scenario& scenario_;
    RunState state_;
    Pacer pacer_;
    ContactQueue queue_;

    NodeSet immune_;
    Buffer<Node> ever_infected_;
    // Per node, and zero until it is infected.
    Buffer<double> safe_until_;
    Buffer<History> histories_;
    Buffer<Course> courses_;  // only of those that draw edge by edge

    std::uint64_t n_cases_ = 0;
    Trigger trigger_;
    double stop_time_ = never;
};

}  // namespace epinet
