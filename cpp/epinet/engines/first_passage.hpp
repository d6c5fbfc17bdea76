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
// A window with many contacts is shared among threads, each with a SearchPart of its own. The times
// do not depend on the order in which contacts are handled, and so not on the threads.
//
// At a change of rate or graph, what was found beyond that moment is taken back, and the cases
// still infectious draw their contacts again.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "epinet/engines/scenario.hpp"
#include "epinet/engines/search_part.hpp"
#include "epinet/runtime/crew.hpp"

namespace epinet {

class FirstPassageEngine {
public:
    explicit FirstPassageEngine(const Scenario& scenario, int threads = 1);
    FirstPassageEngine(const FirstPassageEngine&) = delete;
    FirstPassageEngine& operator=(const FirstPassageEngine&) = delete;

    void run(std::uint64_t run);

    // In no particular order. A few may lie beyond stop_time(), and do not count.
    [[nodiscard]] std::span<const Infection> cases() const { return cases_; }
    // One per case; `never` in SI.
    [[nodiscard]] std::span<const double> recovery_times() const { return recoveries_; }
    // When t_max or max_cases ended the run, or `never`.
    [[nodiscard]] double stop_time() const { return stop_time_; }
    [[nodiscard]] const RunState& state() const { return state_; }

    // Calls visit(case, details) for those that count. Without `with_onsets`, and if the run was
    // not stopped, a case's states are right but only its infection and recovery have their times.
    template <class Visit>
    void visit_cases(const Visit& visit, bool with_onsets = true) {
        visit_some_cases(visit, 0, cases_.size(), paths_.get(), with_onsets);
    }

    // For those at some positions. Each thread needs its own `paths`, from make_path_sampler().
    template <class Visit>
    void visit_some_cases(const Visit& visit, std::size_t from, std::size_t to, PathSampler* paths,
                          bool with_onsets = true) const {
        with_onsets = with_onsets || stop_time_ < never;
        constexpr std::size_t batch_size = 128;
        std::array<Node, batch_size> nodes{};
        std::array<Key, batch_size> keys{};
        for (std::size_t first = from; first < to; first += batch_size) {
            const std::size_t count = std::min(batch_size, to - first);
            for (std::size_t i = 0; i < count; ++i) {
                nodes[i] = cases_[first + i].node;
                keys[i] = draw(state_.key(), nodes[i]);
            }
            if (paths != nullptr) {
                paths->draw_all({nodes.data(), count}, keys.data(), with_onsets);
            }
            for (std::size_t i = 0; i < count; ++i) {
                const auto [time, node, source] = cases_[first + i];
                const Path path = paths != nullptr ? (*paths)[i] : Path();
                Case one{time, node, source, time, recoveries_[first + i], never};
                if (with_onsets) {
                    one.onset = paths != nullptr ? time + first_infectious(path)
                                                 : state_.onset_of(keys[i], time);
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
    void share_out(std::size_t n_waiting);
    void open_window(bool skip_ahead, double until);
    std::size_t exhaust_window();
    void narrow_window();
    void close_window();
    // `never` if there are fewer.
    [[nodiscard]] double time_of_case_number(std::size_t number) const;

    template <auto count>
    [[nodiscard]] std::size_t total() const;
    // On several threads if this many contacts or cases make it worth it.
    template <class Step>
    void for_each_part(std::size_t work, const Step& step);

    const Scenario& scenario_;
    Crew crew_;
    RunState state_;
    std::unique_ptr<PathSampler> paths_;

    double width_ = 0;
    double usual_width_ = 0;
    double stop_time_ = never;

    Buffer<Node> cleared_;  // the last run's cases, and then the next one's index cases
    Infections cases_;      // of closed windows
    Buffer<double> recoveries_;
    Search search_;
    std::vector<std::unique_ptr<SearchPart>> all_parts_;
    SearchParts parts_;  // those in use
};

}  // namespace epinet
