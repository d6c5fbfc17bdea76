#include "epinet/engines/search_part.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "epinet/engines/counters.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

// Nodes are dealt out 512 at a time, so that no two threads write to one cache line of a NodeSet.
constexpr std::size_t part_of(Node v, std::size_t n_parts) {
    return (v / 512 * golden_gamma >> 32) * n_parts >> 32;
}

}  // namespace

SearchPart::SearchPart(const RunState& state, Search& search, std::size_t number)
    : state_(state),
      search_(search),
      number_(number),
      sampler_(state),
      index_(state.graph().n_nodes()) {}

void SearchPart::start_with(std::span<const Infection> cases, double* recovered) {
    later_.clear();
    for (std::size_t first = 0; first < cases.size();) {
        first += sampler_.draw_timed(cases.subspan(first), search_.final, recovered + first,
                                     {-never, due_, later_});
    }
}

void SearchPart::take_over(SearchPart& other) {
    later_.append(other.later_);
    other.later_.clear();
}

double SearchPart::next_contact_time() const {
    double time = never;
    for (const Infection& contact : later_) {
        time = std::min(time, contact.time);
    }
    return time;
}

void SearchPart::open_window() {
    if (search_.n_parts > 1) {
        addressed_.resize(search_.n_parts);
        sent_.resize(search_.n_parts);
    }
    work_ = 0;
    const std::size_t n_waiting = later_.size();
    if (are_many_needless_) {
        take_due_contacts<true>(0);
    } else {
        take_due_contacts<false>(0);
    }
    are_many_needless_ = n_waiting - later_.size() > 2 * due_.size();
    address_due_contacts();
}

// From position `first` of the later contacts on. Those at the end fill the gaps, so a contact that
// goes on waiting costs only the look at its time. One with a final case is needless.
template <bool drop_all_needless>
void SearchPart::take_due_contacts(std::size_t first) {
    constexpr std::size_t stretch = 512;
    dispatch(state_.scenario().conditions().isa, [&](auto /*isa*/) {
        const double horizon = search_.horizon;
        const NodeSet& final = search_.final;
        Infection* end = later_.end();
        for (std::size_t left = later_.size() - first; left > 0;) {
            const std::size_t count = std::min(left, stretch);
            Infection* contacts = &later_[first + (left -= count)];
            std::array<Infection*, stretch> places;
            std::size_t n_taken = 0;
#pragma GCC unroll 4
            for (std::size_t i = 0; i < count; ++i) {
                places[n_taken] = contacts + i;
                const bool is_needless = drop_all_needless && final.contains(contacts[i].node);
                n_taken += static_cast<std::size_t>(horizon >= contacts[i].time) |
                           static_cast<std::size_t>(is_needless);
            }
            Infection* due = due_.extend(n_taken);
            while (n_taken-- > 0) {
                Infection& place = *places[n_taken];
                const Node v = place.node;
                *due = place;
                place = *--end;
                due += final.contains(v) ? 0 : 1;
            }
            due_.end_at(due);
        }
        later_.end_at(end);
    });
}

void SearchPart::address_due_contacts() {
    n_due_ = due_.size();
    if (const std::size_t n_parts = search_.n_parts; n_parts > 1) {
        for (Infections& contacts : addressed_) {
            contacts.clear();
        }
        for (const Infection& contact : due_) {
            addressed_[part_of(contact.node, n_parts)].push_back(contact);
        }
    }
}

void SearchPart::send_due_contacts() { std::swap(addressed_, sent_); }

void SearchPart::take_round(SearchParts parts) {
    const std::size_t n_expanded = open_.size();
    if (parts.size() == 1) {
        admit(due_, n_expanded);
    } else {
        for (const auto& part : parts) {
            admit(part->sent_[number_], n_expanded);
        }
    }
    due_.clear();
    expand_cases(n_expanded);
    address_due_contacts();
}

// A case that is struck out leaves its contacts in the queue. That is safe only because an earlier
// infection shifts the same contacts earlier, so that each stale one loses to its own replacement.
void SearchPart::admit(std::span<const Infection> contacts, std::size_t n_expanded) {
    constexpr std::size_t ahead = 64;
    work_ += contacts.size();
    require(open_.size() + contacts.size() <= max_nodes,
            "too many contacts fall within one moment");
    const EntryIndex::View index = index_.view(open_, contacts.size());
    auto n_open = static_cast<std::uint32_t>(open_.size());
    open_.extend(contacts.size());
    Infection* open = open_.data();

    for (std::size_t i = 0; i < contacts.size(); ++i) {
        if (i + ahead < contacts.size()) {
            prefetch(index.slots + index.home_of(contacts[i + ahead].node));
        }
        const Infection contact = contacts[i];
        std::uint32_t& slot = index.slot_of(contact.node, open);
        if (index.is_taken(slot)) [[unlikely]] {
            const std::uint32_t known = slot - index.first_number;
            Infection& rival = open[known];
            if (contact.time == rival.time &&
                wins_tie(contact.node, contact.source, rival.source)) {
                rival.source = contact.source;
            }
            if (contact.time >= rival.time) {
                continue;
            }
            if (known >= n_expanded) {
                rival = contact;
                continue;
            }
            rival.node = no_node;
            ++n_struck_;
        }
        slot = index.first_number + n_open;
        open[n_open++] = contact;
    }
    open_.resize(n_open);
}

// In discrete time several cases may reach a node in one step. Each is equally likely to count as
// its infector.
bool SearchPart::wins_tie(Node node, Node source, Node rival) const {
    const Key key = draw(draw(state_.key(), node), counter::tie_break);
    return draw(key, source) < draw(key, rival);
}

void SearchPart::expand_cases(std::size_t first) {
    recoveries_.resize(open_.size());
    const std::size_t n_later = later_.size();
    while (first < open_.size()) {
        first += sampler_.draw_timed(std::span(open_).subspan(first), search_.final,
                                     &recoveries_[first], {search_.horizon, due_, later_});
    }
    work_ += due_.size() + later_.size() - n_later;
}

void SearchPart::list_standing_times(std::vector<double>& times) const {
    for (const Infection& entry : open_) {
        if (entry.node != no_node) {
            times.push_back(entry.time);
        }
    }
}

void SearchPart::narrow_window() {
    const std::size_t n_later = later_.size();
    for (Infection& entry : open_) {
        if (entry.time > search_.horizon && entry.node != no_node) {
            later_.push_back(entry);
            entry.node = no_node;
        }
    }
    index_.replace(open_.size(), open_);
    n_given_up_ += later_.size() - n_later + std::exchange(n_struck_, 0);
    later_.append(due_);
    due_.clear();
    take_due_contacts<false>(n_later);
    address_due_contacts();
}

void SearchPart::close_window(Infection* cases, double* recovered) {
    dispatch(state_.scenario().conditions().isa, [&, cases, recovered](auto /*isa*/) {
        const double* recovery = recoveries_.data();
        std::size_t count = 0;
        for (const Infection& entry : open_) {
            if (entry.node != no_node) [[likely]] {
                search_.final.insert(entry.node);
                cases[count] = entry;
                recovered[count++] = *recovery;
            }
            ++recovery;
        }
    });
    index_.replace(open_.size(), {});
    open_.clear();
    n_struck_ = n_given_up_ = 0;
}

}  // namespace epinet
