// An outbreak in time. A node's infection time is the length of the shortest path to it along
// transmitting contacts, so recoveries need no events, and neither does strict time order.
//
// All of that rests on one invariant: infecting a node earlier only shifts its contacts earlier, by
// the same amount. It changes neither whom the case would infect, nor after what delays, nor how
// long it stays infectious. And nothing that befalls another node changes them. So a time can be
// improved later without undoing anything but the case's own contacts, which the better ones beat.
// Whatever depends on the calendar or on other cases breaks this, and must either stop the search
// at that moment, as a change does, or use an engine that takes events in order of time.
//
// The search is delta-stepping (Meyer and Sanders 2003). All contacts due within a window of time
// are handled together; a case that turns out to be infected earlier than first thought is struck
// out and entered again. When a window has no contacts left, its times are final. The width of the
// windows follows the outbreak and affects only the speed: the times are exact. A window that
// strikes out more cases than it keeps is narrowed on the spot.
//
// At a change of rate or graph, what was found beyond that moment is taken back, and the cases
// still infectious draw their contacts again.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <span>

#include "epinet/engines/contacts.hpp"
#include "epinet/engines/scenario.hpp"

namespace epinet {

class FirstPassageEngine {
public:
    explicit FirstPassageEngine(const Scenario& scenario);

    void run(std::uint64_t run);

    // In no particular order. A few may lie beyond stop_time(), and do not count.
    [[nodiscard]] const Infections& cases() const { return cases_; }
    // One per case; `never` in SI.
    [[nodiscard]] std::span<const double> recovery_times() const { return recoveries_; }
    // When t_max or max_cases ended the run, or `never`.
    [[nodiscard]] double stop_time() const { return stop_time_; }
    [[nodiscard]] const RunState& state() const { return state_; }

    // Calls visit(case, details) for those that count. Without `with_onsets`, and if the run was
    // not stopped, a case's states are right but only its infection and recovery have their times.
    template <class Visit>
    void visit_cases(const Visit& visit, bool with_onsets = true) {
        with_onsets = with_onsets || stop_time_ < never;
        constexpr std::size_t batch_size = 128;
        std::array<Key, batch_size> keys{};
        for (std::size_t first = 0; first < cases_.size(); first += batch_size) {
            const std::size_t count = std::min(batch_size, cases_.size() - first);
            const std::span<const Node> nodes(&cases_.nodes[first], count);
            std::ranges::transform(nodes, keys.begin(),
                                   [this](Node v) { return draw(state_.key(), v); });
            if (paths_) {
                paths_->draw_all(nodes, keys.data(), with_onsets);
            }
            for (std::size_t i = 0; i < count; ++i) {
                const double time = cases_.times[first + i];
                const Node source = cases_.sources[first + i];
                const Path path = paths_ ? (*paths_)[i] : Path();
                Case one{time, nodes[i], source, time, recoveries_[first + i], never};
                if (with_onsets) {
                    one.onset =
                        paths_ ? time + first_infectious(path) : state_.onset_of(keys[i], time);
                }
                if (time <= stop_time_) {
                    visit(one.up_to(stop_time_), CaseDetails{keys[i], path});
                }
            }
        }
    }

private:
    void start(std::uint64_t run);
    void set_widths();
    void advance(double until, std::uint64_t n_cases);
    void start_again_at(double moment);
    void open_window(bool skip_ahead, double until);
    std::size_t exhaust_window();
    std::size_t narrow_window();
    template <bool drop_needless>
    void take_due_contacts(std::size_t first);
    void admit_due_contacts();
    [[nodiscard]] bool wins_tie(Node node, Node source, Node rival) const;
    std::size_t expand_cases(std::size_t first);
    void close_window();
    // `never` if there are fewer.
    [[nodiscard]] double time_of_case_number(std::size_t number) const;

    const Scenario& scenario_;
    RunState state_;
    ContactSampler sampler_;
    std::unique_ptr<PathSampler> paths_;

    double width_ = 0;
    double usual_width_ = 0;
    double horizon_ = 0;  // the end of the window, inclusive
    double stop_time_ = never;

    Infections cases_;
    Buffer<double> recoveries_;
    std::size_t n_final_ = 0;   // the cases before this position belong to closed windows
    std::size_t n_struck_ = 0;  // of the others, since the window was opened or narrowed
    NodeSet final_;             // the cases of closed windows, and the immune

    // Entries of cases are numbered on through windows and runs, so old numbers need no clearing.
    Buffer<std::uint32_t> entry_numbers_;  // per node
    std::uint32_t first_open_entry_ = 1;

    Infections due_;
    Infections later_;
};

}  // namespace epinet
