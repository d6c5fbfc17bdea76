// An outbreak in time. A node's infection time is the length of the shortest path to it along
// transmitting contacts, so recoveries need no events, and neither does strict time order.
//
// The search is delta-stepping (Meyer and Sanders 2003). All contacts due within a window of time
// are handled together; a case that turns out to be infected earlier than first thought is struck
// out and entered again. When a window has no contacts left, its times are final. The width of the
// windows follows the outbreak and affects only the speed: the times are exact.
#pragma once

#include <cstdint>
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

private:
    void start(std::uint64_t run);
    void open_window(bool skip_ahead);
    std::size_t exhaust_window();
    template <bool drop_needless>
    void take_due_contacts(std::size_t first);
    void admit_due_contacts();
    [[nodiscard]] bool wins_tie(Node node, Node source, Node rival) const;
    std::size_t expand_cases(std::size_t first);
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

    Infections cases_;
    Buffer<double> recoveries_;
    std::size_t n_final_ = 0;  // the cases before this position belong to closed windows
    NodeSet final_;            // those cases, and the immune

    // Entries of cases are numbered on through windows and runs, so old numbers need no clearing.
    Buffer<std::uint32_t> entry_numbers_;  // per node
    std::uint32_t first_open_entry_ = 1;

    Infections due_;
    Infections later_;
};

}  // namespace epinet
