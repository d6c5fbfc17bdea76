#include "epinet/engines/search_part.hpp"

#include <algorithm>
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
      isa_(state.scenario().conditions().isa),
      sampler_(state),
      index_(state.graph().n_nodes()) {}

void SearchPart::start_with(std::span<const Infection> cases, double* recovered) {
    later_.resize(0);
    for (std::size_t first = 0; first < cases.size();) {
        first +=
            sampler_.draw_timed(cases.subspan(first), search_.final, recovered + first, later_);
    }
}

void SearchPart::take_over(SearchPart& other) { later_.take_all(other.later_); }

double SearchPart::next_contact_time() const {
    double time = never;
    for (const double one : later_.times) {
        time = std::min(time, one);
    }
    return time;
}

void SearchPart::open_window() {
    if (search_.n_parts > 1) {
        addressed_.resize(search_.n_parts);
        sent_.resize(search_.n_parts);
    }
    work_ = 0;
    due_.take_due(later_, search_.final, search_.horizon, isa_);
    address_due_contacts();
}

void SearchPart::address_due_contacts() {
    if (const std::size_t n_parts = search_.n_parts; n_parts > 1) {
        for (Infections& contacts : addressed_) {
            contacts.clear();
        }
        for (std::size_t i = 0; i < due_.size(); ++i) {
            addressed_[part_of(due_.nodes[i], n_parts)].push_back(due_[i]);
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
    due_.resize(0);
    expand_cases(n_expanded);
    address_due_contacts();
}

// A case that is struck out leaves its contacts in the queue. That is safe only because an earlier
// infection shifts the same contacts earlier, so that each stale one loses to its own replacement.
template <class Contacts>
void SearchPart::admit(const Contacts& contacts, std::size_t n_expanded) {
    constexpr std::size_t ahead = 64;
    work_ += contacts.size();
    require(open_.size() + contacts.size() <= max_nodes,
            "too many contacts fall within one moment");
    const EntryIndex::View index = index_.view(open_, contacts.size());
    auto n_open = static_cast<std::uint32_t>(open_.size());
    open_.extend(contacts.size());
    Infection* open = open_.data();
    const bool is_cached = index.n_slots <= 1 << 15;

    for (std::size_t i = 0, count = contacts.size(); i < count; ++i) {
        if (!is_cached && i + ahead < count) {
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
    while (first < open_.size()) {
        const std::size_t n_later = later_.size();
        first += sampler_.draw_timed(std::span(open_).subspan(first), search_.final,
                                     &recoveries_[first], later_);
        work_ += later_.size() - n_later;
        due_.take_due(later_, n_later, search_.horizon, isa_);
    }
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
    later_.take_all(due_);
    due_.take_due(later_, n_later, search_.horizon, isa_);
    address_due_contacts();
}

void SearchPart::close_window(Infection* cases, double* recovered) {
    dispatch(isa_, [&, cases, recovered](auto /*isa*/) {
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
