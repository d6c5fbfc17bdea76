#include "epinet/builders/twin.hpp"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "epinet/builders/configuration.hpp"
#include "epinet/graph/weights.hpp"
#include "epinet/random/keyed.hpp"
#include "epinet/runtime/sort.hpp"

namespace epinet {
namespace {

// These decide what a seed gives, so they never change.
constexpr double class_weight_ratio = 1.3;
constexpr std::size_t least_class_size = 20;
constexpr double negligible_weight_share = 0.02;
constexpr std::size_t trades_per_link = 3;  // which leaves one link in 400 where it was
constexpr std::size_t most_sweeps = 40;

enum class Ways : std::uint8_t { alike, unequal, one };

// All that joins two nodes. The heavier direction, or the only one, leads from u to v.
struct Link {
    Node u;
    Node v;
    double forward;
    double backward;
    Ways ways;
    std::uint32_t weight_class = 0;
    Edge origin{u, v};

    void move_end(Node from, Node to) { (u == from ? u : v) = to; }
};

// From a pair of nodes to its link, by linear probing. Node-based maps are several times slower.
class LinkIndex {
public:
    explicit LinkIndex(std::size_t n_links)
        : slots_(Buffer<Slot>::zeros(std::bit_ceil(2 * n_links + 2))), mask_(slots_.size() - 1) {}

    [[nodiscard]] Link* find(Node a, Node b) const { return slots_[place_of(key_of(a, b))].link; }
    void insert(Link& link) {
        const Key key = key_of(link.u, link.v);
        slots_[place_of(key)] = {key, &link};
    }
    void erase(const Link& link) {
        std::size_t hole = place_of(key_of(link.u, link.v));
        for (std::size_t next = after(hole); slots_[next].link != nullptr; next = after(next)) {
            if (((next - slots_[next].key) & mask_) >= ((next - hole) & mask_)) {
                slots_[hole] = slots_[next];
                hole = next;
            }
        }
        slots_[hole] = {};
    }

private:
    struct Slot {
        Key key;
        Link* link;
    };

    // Scrambling is one to one, so a key is both the pair's name and its hash.
    static Key key_of(Node a, Node b) {
        return draw(0, std::uint64_t{std::min(a, b)} << 32 | std::max(a, b));
    }
    [[nodiscard]] std::size_t after(std::size_t place) const { return (place + 1) & mask_; }
    [[nodiscard]] std::size_t place_of(Key key) const {
        std::size_t place = key & mask_;
        while (slots_[place].link != nullptr && slots_[place].key != key) {
            place = after(place);
        }
        return place;
    }

    Buffer<Slot> slots_;
    std::size_t mask_;
};

// By their ways, and then heaviest first.
Buffer<Link> links_of(const Graph& graph) {
    Buffer<Link> links;
    for (Node u = 0; u < graph.n_nodes(); ++u) {
        checkpoint_at(u);
        for (const Node& v : graph.neighbours(u)) {
            const Node* back = graph.is_directed() ? graph.find_arc(v, u) : &v;
            const double forward = graph.weight(&v);
            if (back == nullptr) {
                links.push_back({u, v, forward, 0, Ways::one});
            } else if (const double backward = graph.weight(back); forward > backward) {
                links.push_back({u, v, forward, backward, Ways::unequal});
            } else if (forward == backward && u < v) {
                links.push_back({u, v, forward, backward, Ways::alike});
            }
        }
    }
    interruptible_sort(std::span(links), [](const Link& a, const Link& b) {
        return std::tie(a.ways, b.forward, a.u, a.v) < std::tie(b.ways, a.forward, b.u, b.v);
    });
    return links;
}

// The lightest links, which hardly matter, share one class. That lets a graph in which every pair
// has some weight mix too.
std::vector<std::span<Link>> divide_into_classes(std::span<Link> links) {
    double total = 0;
    for (const Link& link : links) {
        total += link.forward;
    }
    std::vector<double> weight_from(links.size() + 1);  // to the end of those with its ways
    for (std::size_t i = links.size(); i-- > 0;) {
        const bool goes_on = i + 1 < links.size() && links[i + 1].ways == links[i].ways;
        weight_from[i] = links[i].forward + (goes_on ? weight_from[i + 1] : 0);
    }

    std::vector<std::span<Link>> classes;
    for (std::size_t first = 0, end = 0; first < links.size(); first = end) {
        const Link& heaviest = links[first];
        const bool takes_the_rest = weight_from[first] <= negligible_weight_share * total;
        const auto belongs = [&](const Link& link) {
            const bool is_alike = link.forward * class_weight_ratio >= heaviest.forward;
            return link.ways == heaviest.ways && (link.forward > 0) == (heaviest.forward > 0) &&
                   (is_alike || takes_the_rest || end - first < least_class_size);
        };
        for (; end < links.size() && belongs(links[end]); ++end) {
            links[end].weight_class = static_cast<std::uint32_t>(classes.size());
        }
        classes.push_back(links.subspan(first, end - first));
    }
    return classes;
}

// Turns a-b and c-d into a-d and c-b. If those pairs both have links already, and of one class,
// these make the opposite trade.
bool trade_ends(Link& first, Link& second, LinkIndex& index) {
    const Node a = first.u;
    const Node b = first.v;
    const Node c = second.u;
    const Node d = second.v;
    if (a == c || a == d || b == c || b == d) {
        return false;
    }
    Link* const on_ad = index.find(a, d);
    Link* const on_cb = index.find(c, b);
    if (on_ad != nullptr && on_cb != nullptr) {
        if (on_ad->weight_class != on_cb->weight_class ||
            (on_ad->ways != Ways::alike && (on_ad->u == a) != (on_cb->u == c))) {
            return false;
        }
        on_ad->move_end(d, b);
        on_cb->move_end(b, d);
        index.insert(*on_ad);
        index.insert(*on_cb);
    } else if (on_ad == on_cb) {
        index.erase(first);
        index.erase(second);
    } else {
        return false;
    }
    std::swap(first.v, second.v);
    index.insert(first);
    index.insert(second);
    return true;
}

void mix(std::span<Link> links, LinkIndex& index, Stream& random) {
    Pacer pacer;
    std::size_t n_trades = 0;
    for (std::size_t sweep = 0; sweep < most_sweeps && n_trades < trades_per_link * links.size();
         ++sweep) {
        for (Link& link : links) {
            pacer.advance(16);
            Link& other = links[random.below(links.size())];
            if (other.ways == Ways::alike && random.below(2) == 1) {
                std::swap(other.u, other.v);
            }
            n_trades += trade_ends(link, other, index) ? 1 : 0;
        }
    }
}

Graph graph_of(std::span<const Link> links, const Graph& original) {
    Buffer<Edge> edges;
    Buffer<double> weights;
    for (const Link& link : links) {
        edges.push_back({link.u, link.v});
        weights.push_back(link.forward);
        if (original.is_directed() && link.ways != Ways::one) {
            edges.push_back({link.v, link.u});
            weights.push_back(link.backward);
        }
    }
    Buffer<Edge> consumed(edges.size());
    std::ranges::copy(edges, consumed.begin());
    const Graph graph = original.is_directed()
                            ? graph_from_arcs(original.n_nodes(), std::move(consumed)).graph
                            : graph_from_edges(original.n_nodes(), std::move(consumed)).graph;
    return original.is_weighted() ? weigh(graph, edges, weights, Combine::same) : graph;
}

Buffer<Link> mixed_links(const Graph& graph, std::uint64_t seed) {
    require_memory(160 * static_cast<double>(graph.n_edges()), "the twin of this graph");
    Buffer<Link> links = links_of(graph);
    LinkIndex index(links.size());
    for (Link& link : links) {
        index.insert(link);
    }
    Stream random(seed, Purpose::edges);
    for (const std::span<Link> one_class : divide_into_classes(links)) {
        mix(one_class, index, random);
    }
    return links;
}

}  // namespace

Graph configuration_twin(const Graph& graph, std::uint64_t seed) {
    if (graph.is_complete()) {
        return graph;
    }
    if (!graph.is_weighted() && !graph.is_directed()) {
        return configuration(graph.degrees(), seed);
    }
    return graph_of(mixed_links(graph, seed), graph);
}

Timeline twin_of(const Timeline& timeline, std::uint64_t seed) {
    const Graph& graph = timeline.graph();
    Buffer<Edge> by_arc(graph.n_arcs());
    for (const Link& link : mixed_links(graph, seed)) {
        const auto [u, v] = link.origin;
        by_arc[graph.arc_number(graph.find_arc(u, v))] = {link.u, link.v};
        if (link.ways != Ways::one) {
            by_arc[graph.arc_number(graph.find_arc(v, u))] = {link.v, link.u};
        }
    }
    Buffer<Edge> pairs = graph.edges();
    for (Edge& pair : pairs) {
        pair = by_arc[graph.arc_number(graph.find_arc(pair.u, pair.v))];
    }
    return timeline.on_pairs(graph.n_nodes(), pairs);
}

}  // namespace epinet
