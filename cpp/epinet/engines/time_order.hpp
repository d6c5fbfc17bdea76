// An outbreak whose contacts must be taken in order of time: because nodes turn susceptible again,
// or because tests, tracing or doses decide whether a contact takes place. A node's whole course is
// drawn when it is infected. Recoveries then need no events, and a contact that would find its
// target still infected or immune is never queued.
//
// Without reinfection a case draws the very contacts that FirstPassageEngine would, so the two give
// the same outbreak until a contact is stopped. With it, a case with little hazard on each edge
// draws all its contacts at once, and any other draws each edge's first. The contacts on an edge
// are a Poisson process, so after one that was stopped or wasted, the next is drawn from when it
// could first matter. A case so costs about its degree whatever the rates, and memory is linear in
// the graph. On timed contacts a case draws each edge's first, as TimedSearchEngine does.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <tuple>

#include "epinet/engines/calendar_queue.hpp"
#include "epinet/engines/response.hpp"
#include "epinet/engines/run_state.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {

class TimeOrderEngine {
public:
    using Visit = std::function<void(const Case& one, const CaseDetails& details)>;

    explicit TimeOrderEngine(const Scenario& scenario, bool keeps_quarantines = false);
    TimeOrderEngine(const TimeOrderEngine&) = delete;
    TimeOrderEngine& operator=(const TimeOrderEngine&) = delete;

    // Each case is visited once its outcome is known, in no particular order.
    void run(std::uint64_t run, const Visit& visit);

    // When t_max or max_cases ended the run, or `never`.
    [[nodiscard]] double stop_time() const { return stop_time_; }
    [[nodiscard]] const RunState& state() const { return state_; }

    // Of testing and tracing.
    [[nodiscard]] const Costs& costs() const { return costs_; }
    [[nodiscard]] std::span<const Confinement> confinements() const {
        return response_ ? response_->confinements() : std::span<const Confinement>();
    }
    // When doses given during the run made people immune: at once, or else when they would next
    // have been susceptible.
    [[nodiscard]] std::span<const Dose> immunisations() const { return immunisations_; }

private:
    struct Contact {
        double time;
        double factor;  // on the edge's hazard, if its next contact is still to be drawn; or 0
        Node target;
        Node source;
        std::uint32_t lot;  // decides among simultaneous infectors
        std::uint32_t next = 0;

        [[nodiscard]] std::tuple<Node, std::uint32_t, Node> rank() const {
            return {target, lot, source};
        }
    };
    struct History {
        Case latest;
        std::uint64_t n_cases;
    };

    void start(std::uint64_t run, const Visit& visit);
    void take_events(const Visit& visit);
    void fetch_ahead() const;
    void take_contact(const Contact& contact, const Visit& visit);
    void finish(const Visit& visit);
    bool takes_place(const Contact& contact);
    void infect(Node v, Node source, double now, const Visit& visit);
    void report(Node v, double stop, const Visit& visit);
    void watch_case_count(double now);
    [[nodiscard]] Key key_of_latest_case(Node v) const;
    // Both are good until either is called again.
    Path path_of(Node v, Key case_key) { return paths_ ? paths_->draw_one(v, case_key) : Path(); }
    Course course_of_latest_case(Node v);
    State state_at(Node v, double time);

    void draw_contacts(const Course& course);
    void draw_timed_contacts(const Course& course);
    void draw_recurrent_contacts(const Course& course);
    void draw_contact_after(double time, const Course& course, Contact contact, Key key);
    void draw_contact_once_susceptible(const Course& course, const Contact& contact);
    void enqueue(const Course& course, const Contact& contact);

    const Scenario& scenario_;
    bool is_recurrent_;
    bool has_later_doses_;
    bool knows_its_stop_;  // so that a case can be reported as it is infected
    bool is_large_;        // for the processor's caches
    RunState state_;
    std::unique_ptr<PathSampler> paths_;
    std::optional<Response> response_;
    Pacer pacer_;
    CalendarQueue<Contact> queue_;

    NodeSet out_of_reach_;  // the immune, and without reinfection the cases
    Buffer<Node> ever_infected_;
    // Per node, and zero until it is infected.
    Buffer<double> safe_until_;  // only with reinfection
    Buffer<History> histories_;
    Buffer<Course> courses_;  // of built-in models with reinfection, if drawn edge by edge

    std::uint64_t n_cases_ = 0;
    Trigger trigger_;
    double stop_time_ = never;
    double last_illness_ = 0;
    Costs costs_;
    Buffer<Dose> immunisations_;
};

}  // namespace epinet
