// The vaccinations of the run at hand: who gets a dose, when, and what it does for them. None of it
// depends on the outbreak, so it is all drawn at the start.
#pragma once

#include <span>
#include <vector>

#include "epinet/engines/scenario.hpp"

namespace epinet {

struct Dose {
    double time;
    Node node;
};

class Doses {
public:
    explicit Doses(const Scenario& scenario);

    // Takes the last run's immunised out of `taken`.
    void withdraw(NodeSet& taken);
    // `taken` holds the immune and the index cases, and gains those who are immunised at the start.
    void give(Key run_key, NodeSet& taken);

    [[nodiscard]] std::span<const Dose> all() const { return given_; }

    // Of the doses before the outbreak.
    [[nodiscard]] std::span<const Node> immunised() const { return immunised_; }
    [[nodiscard]] bool has_leaks() const { return !leaks_.empty(); }
    [[nodiscard]] double leak(Node v) const {
        double factor = 1;
        for (const Leak& one : leaks_) {
            factor *= one.recipients.contains(v) ? one.factor : 1;
        }
        return factor;
    }

    // Of the doses during it: those whom one will make immune, and from when.
    [[nodiscard]] std::span<const Node> immunised_later() const { return immunised_later_; }
    [[nodiscard]] double immune_from(Node v) const { return immune_from_[v]; }
    // The factor on the hazard of a contact at this time.
    [[nodiscard]] double later_factor(Node v, double time) const;

private:
    struct Leak {
        NodeSet recipients;
        double factor;
    };
    struct LaterLeak {
        std::vector<double> from;  // per node
        double factor;
    };

    const Scenario& scenario_;
    Buffer<RankedNode> ranking_;
    Buffer<Node> chosen_;
    Buffer<Dose> given_;
    NodeSet has_dose_;

    Buffer<Node> immunised_;
    std::vector<Leak> leaks_;
    Buffer<Node> immunised_later_;
    std::vector<double> immune_from_;
    std::vector<LaterLeak> later_leaks_;
};

}  // namespace epinet
