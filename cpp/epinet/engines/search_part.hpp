// One thread's share of a first-passage search (see first_passage.hpp).
//
// While a window is open, each node belongs to one part, which alone enters it as a case. The parts
// work in rounds: each takes in the due contacts with its nodes, draws the contacts of its new
// cases, and sets those that are due aside for their owners. Later ones wait where they were drawn.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "epinet/engines/contacts.hpp"
#include "epinet/engines/entry_index.hpp"

namespace epinet {

// What the parts have in common. While they work, each writes only what concerns its own nodes.
struct Search {
    NodeSet final;       // the cases of closed windows, and the immune
    double horizon = 0;  // the end of the window, inclusive
    std::size_t n_parts = 1;
};

class SearchPart;
using SearchParts = std::span<const std::unique_ptr<SearchPart>>;

class alignas(64) SearchPart {
public:
    SearchPart(const RunState& state, Search& search, std::size_t number);

    // From now on only the contacts of these final cases wait. Writes when they recover.
    void start_with(std::span<const Infection> cases, double* recovered);
    // The other's waiting contacts.
    void take_over(SearchPart& other);
    [[nodiscard]] double next_contact_time() const;

    void open_window();
    // All parts must have sent before any takes the round.
    void send_due_contacts();
    void take_round(SearchParts parts);
    void list_standing_times(std::vector<double>& times) const;
    // After the horizon was brought forward, the cases beyond it wait again as contacts.
    void narrow_window();
    // Writes the standing cases, which are final from now on.
    void close_window(Infection* cases, double* recovered);

    [[nodiscard]] std::size_t number() const { return number_; }
    [[nodiscard]] std::size_t n_waiting() const { return later_.size(); }
    [[nodiscard]] std::size_t n_due() const { return due_.size(); }
    // Of the open window.
    [[nodiscard]] std::size_t n_standing() const { return open_.size() - n_struck_ - n_given_up_; }
    [[nodiscard]] std::size_t n_struck() const { return n_struck_; }
    [[nodiscard]] std::size_t work() const { return work_; }

private:
    void address_due_contacts();
    template <class Contacts>
    void admit(const Contacts& contacts, std::size_t n_expanded);
    [[nodiscard]] bool wins_tie(Node node, Node source, Node rival) const;
    void expand_cases(std::size_t first);

    const RunState& state_;
    Search& search_;
    std::size_t number_;
    Isa isa_;
    ContactSampler sampler_;

    ContactList later_;
    ContactList due_;
    // By owner, if there are several parts: for the next round, and for this one.
    std::vector<Infections> addressed_;
    std::vector<Infections> sent_;

    Infections open_;  // the entries of the window; one that no longer stands has no node
    EntryIndex index_;
    Buffer<double> recoveries_;
    std::size_t n_struck_ = 0;    // since the window was opened or narrowed
    std::size_t n_given_up_ = 0;  // before that, or by the narrowing
    std::size_t work_ = 0;        // contacts drawn and admitted
};

}  // namespace epinet
