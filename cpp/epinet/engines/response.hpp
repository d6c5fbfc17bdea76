// Testing and tracing as a run goes on: who is confined and until when, and what it has all cost.
// Each test is a draw under its case's key, so none of this disturbs the outbreak's own draws.
//
// A confinement from a to b stops the contacts after a, up to and including b. Whoever is isolated
// is not tested, and a test taken while a positive result is on its way changes nothing.
#pragma once

#include <cstdint>
#include <functional>
#include <tuple>
#include <vector>

#include "epinet/engines/calendar_queue.hpp"
#include "epinet/engines/costs.hpp"
#include "epinet/engines/run_state.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {

// What keeps two people apart, and the time up to which it certainly stays as it is or tightens.
struct Barrier {
    LayerSet closed = 0;
    double until = never;
};

class Response {
public:
    using StateAt = std::function<State(Node v, double time)>;

    // With `keeps_quarantines`, confinements() lists those too.
    Response(const RunState& state, StateAt state_at, bool keeps_quarantines);

    void restart();
    // After the graph has changed.
    void look_up_layers();

    // `one` is whole: not yet cut off at the end of the run.
    void plan_tests(const Case& one, const CaseDetails& details);
    // `never` if nothing is planned.
    [[nodiscard]] double next_time() const { return next_time_; }
    // Events at the time of a contact come after it.
    void take_next_event();

    void prefetch_record(Node v) const { prefetch(&records_[v]); }
    [[nodiscard]] Barrier between(Node source, Node target, double time) const {
        Barrier barrier;
        for (const Node v : {source, target}) {
            add_confinement(v, time, barrier);
        }
        return barrier;
    }

    // Screening goes on up to `last_illness`, and nothing counts past `stop`.
    Costs finish(double last_illness, double stop);
    // Some may begin after the run has stopped.
    [[nodiscard]] std::span<const Confinement> confinements() const { return confinements_; }

private:
    enum class Kind : std::uint8_t { test, screening, tracing };
    struct Event {
        double time;
        double until;  // of the state in which screening can find the case, or of traced contacts
        Key key;
        Node node;
        std::uint32_t next;
        std::uint16_t programme;
        Kind kind;

        [[nodiscard]] std::tuple<Kind, Node, Key> rank() const { return {kind, node, key}; }
    };
    // All zero for someone who has never been confined.
    struct Record {
        Spell isolation;
        double quarantined_until;
        double counted_until;
    };
    // A `Testing`, ready for use.
    struct Programme {
        const Testing* plan;
        std::uint64_t salt;
        std::vector<bool> tests_on;  // by state
        std::vector<bool> detects;
        LayerSet closed = all_layers;

        [[nodiscard]] double rounds_before(double time) const;
        [[nodiscard]] double time_of_round(double number) const;
    };

    [[nodiscard]] bool takes_part(const Programme& programme, Node v) const;
    void schedule(const Event& event);
    void plan_screening(Event event, double from);
    void take_test(const Event& test, bool is_detectable);
    void isolate(const Event& test);
    void trace(const Event& event);
    [[nodiscard]] bool were_in_contact(const Node* arc, double result) const;
    void quarantine(Node v, Key key, const Event& cause);
    void test_traced(Node v, Key key, double now);
    Record& record_at(Node v, double now);
    void add_confinement(Node v, double time, Barrier& barrier) const {
        const Record& record = records_[v];
        const bool is_isolated = record.isolation.from < time && time <= record.isolation.until;
        const bool is_quarantined = time <= record.quarantined_until;
        const LayerSet isolating = programmes_[isolated_by_.empty() ? 0 : isolated_by_[v]].closed;
        barrier.closed |=
            (is_isolated ? isolating : 0) | (is_quarantined ? quarantined_layers_ : 0);
        barrier.until = std::min({barrier.until, is_isolated ? record.isolation.until : never,
                                  is_quarantined ? record.quarantined_until : never});
    }
    [[nodiscard]] double count_screening(const Programme& programme, double end) const;

    const RunState& state_;
    const Scenario& scenario_;
    const Tracing* tracing_;
    StateAt state_at_;
    bool keeps_quarantines_;
    std::vector<Programme> programmes_;
    std::vector<std::uint16_t> for_the_traced_;  // places among them
    LayerSet quarantined_layers_ = all_layers;
    LayerSet traced_layers_ = all_layers;
    Pacer pacer_;

    CalendarQueue<Event> queue_;
    double next_time_ = never;
    NodeSet is_confined_;  // or has been, in this run
    Buffer<Node> confined_;
    Buffer<Node> found_;
    Buffer<Record> records_;             // per node
    Buffer<std::uint16_t> isolated_by_;  // per node, if there are several programmes
    Buffer<Spell> untested_isolations_;  // per node, if there is an `Isolation` too
    Buffer<Confinement> confinements_;
    Costs costs_;
};

}  // namespace epinet
