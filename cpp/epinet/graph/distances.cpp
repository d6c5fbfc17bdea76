#include "epinet/graph/distances.hpp"

#include <algorithm>
#include <bit>
#include <memory>
#include <mutex>
#include <numeric>
#include <utility>
#include <vector>

#include "epinet/graph/breadth_first.hpp"
#include "epinet/random/shuffle.hpp"
#include "epinet/runtime/isa.hpp"
#include "epinet/runtime/parallel.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

using Histogram = std::vector<std::int64_t>;

void add_at(Histogram& histogram, std::size_t distance, std::int64_t count) {
    histogram.resize(std::max(histogram.size(), distance + 1));
    histogram[distance] += count;
}

class PlainSearch {
public:
    static constexpr std::size_t width = 8;

    explicit PlainSearch(const Graph& graph) : search_(graph) {}

    void count(std::span<const Node> sources, Histogram& histogram) {
        for (const Node source : sources) {
            search_.forget();
            const std::span<const Node> levels = search_.explore(source);
            for (std::size_t distance = 1; distance < levels.size(); ++distance) {
                add_at(histogram, distance, levels[distance]);
            }
        }
    }

private:
    BreadthFirstSearch search_;
};

class BitParallelSearch {
public:
    static constexpr std::size_t width = 256;

    explicit BitParallelSearch(const Graph& graph)
        : graph_(graph),
          unseen_(graph.n_nodes()),
          reached_(graph.n_nodes()),
          next_(graph.n_nodes()) {}

    void count(std::span<const Node> sources, Histogram& histogram) {
        Sources all{};
        std::ranges::fill(reached_, Sources{});
        for (std::size_t i = 0; i < sources.size(); ++i) {
            all.bits[i / 64] |= reached_[sources[i]].bits[i / 64] = std::uint64_t{1} << (i % 64);
        }
        for (Node v = 0; v < graph_.n_nodes(); ++v) {
            unseen_[v].bits = all.bits & ~reached_[v].bits;
        }
        for (std::size_t distance = 1;; ++distance) {
            const std::int64_t n_new = dispatch(isa_, [this](auto /*isa*/) { return advance(); });
            if (n_new == 0) {
                return;
            }
            add_at(histogram, distance, n_new);
            std::swap(reached_, next_);
        }
    }

private:
    struct Sources {
        using Bits [[gnu::vector_size(width / 8), gnu::aligned(8)]] = std::uint64_t;
        Bits bits;
    };

    std::int64_t advance() {
        const Sources* reached = reached_.data();
        std::int64_t n_new = 0;
        for (Node v = 0; v < graph_.n_nodes(); ++v) {
            checkpoint_at(v);
            Sources& unseen = unseen_[v];
            Sources arriving{};
            if ((unseen.bits[0] | unseen.bits[1] | unseen.bits[2] | unseen.bits[3]) != 0) {
                for (const Node neighbour : graph_.neighbours(v)) {
                    arriving.bits |= reached[neighbour].bits;
                }
                arriving.bits &= unseen.bits;
                unseen.bits ^= arriving.bits;
                for (std::size_t word = 0; word < width / 64; ++word) {
                    n_new += std::popcount(arriving.bits[word]);
                }
            }
            next_[v] = arriving;
        }
        return n_new;
    }

    const Graph& graph_;
    Isa isa_ = active_isa();
    Buffer<Sources> unseen_;
    Buffer<Sources> reached_;  // at the last level
    Buffer<Sources> next_;
};

template <class Search>
Histogram count_in_batches(const Graph& graph, std::span<const Node> sources, int threads) {
    constexpr std::size_t batch = Search::width;
    Histogram total{0};
    std::mutex mutex;
    const auto make_task = [&]() -> Task {
        return [&, search = std::make_shared<Search>(graph)](std::uint64_t index) {
            const std::span<const Node> rest = sources.subspan(index * batch);
            Histogram part;
            search->count(rest.first(std::min(batch, rest.size())), part);
            const std::scoped_lock lock(mutex);
            for (std::size_t distance = 1; distance < part.size(); ++distance) {
                add_at(total, distance, part[distance]);
            }
        };
    };
    parallel_for((sources.size() + batch - 1) / batch, threads, make_task, batch);
    return total;
}

// At least half the largest diameter of a component.
std::size_t estimate_depth(const Graph& graph) {
    BreadthFirstSearch search(graph);
    std::size_t depth = 0;
    for (Node root = 0; root < graph.n_nodes(); ++root) {
        depth = std::max(depth, search.explore(root).size());
    }
    return depth;
}

}  // namespace

Buffer<Node> sample_nodes(const Graph& graph, std::uint64_t count, std::uint64_t seed) {
    require(count <= graph.n_nodes(), "cannot draw ", count, " of ", graph.n_nodes(), " nodes");
    Buffer<Node> nodes(graph.n_nodes());
    std::iota(nodes.begin(), nodes.end(), 0);
    shuffle(std::span(nodes), key_for(seed, Purpose::sampling));
    nodes.resize(count);
    return nodes;
}

Buffer<std::int64_t> count_distances(const Graph& graph, std::span<const Node> sources,
                                     int threads) {
    graph.require_undirected("the distance between a pair of nodes");
    Histogram histogram{0};
    if (graph.is_complete() && graph.n_nodes() > 1) {
        histogram.push_back(std::ssize(sources) * (graph.n_nodes() - 1));
    } else if (2 * estimate_depth(graph) < std::min(BitParallelSearch::width, sources.size())) {
        histogram = count_in_batches<BitParallelSearch>(graph, sources, threads);
    } else {
        histogram = count_in_batches<PlainSearch>(graph, sources, threads);
    }
    Buffer<std::int64_t> counts(histogram.size());
    std::ranges::copy(histogram, counts.begin());
    return counts;
}

}  // namespace epinet
