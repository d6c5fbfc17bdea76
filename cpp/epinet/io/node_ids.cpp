#include "epinet/io/node_ids.hpp"

#include <algorithm>
#include <bit>
#include <charconv>
#include <functional>
#include <optional>
#include <utility>

#include "epinet/io/fields.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/sort.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {
namespace {

std::optional<Node> as_plain_id(std::string_view text) {
    Node value = 0;
    const char* end = text.data() + text.size();
    const auto [stop, error] = std::from_chars(text.data(), end, value);
    const bool plain = error == std::errc() && stop == end && value <= max_nodes &&
                       (text.size() == 1 || text[0] != '0');
    return plain ? std::optional(value) : std::nullopt;
}

// Sorts the values, keeps each once in `distinct`, and returns every number's place among those.
template <class Value, class Container>
std::vector<Node> rank_by(std::vector<std::pair<Value, Node>> numbered, Container& distinct) {
    interruptible_sort(std::span(numbered));
    std::vector<Node> ranks(numbered.size());
    for (std::size_t i = 0; i < numbered.size(); ++i) {
        if (i == 0 || numbered[i].first != numbered[i - 1].first) {
            distinct.push_back(typename Container::value_type(numbered[i].first));
        }
        ranks[numbered[i].second] = static_cast<Node>(distinct.size() - 1);
    }
    return ranks;
}

template <class Sorted, class Label>
Node place_among(const Sorted& labels, const Label& label) {
    const auto place =
        static_cast<Node>(std::lower_bound(labels.begin(), labels.end(), label) - labels.begin());
    return place < labels.size() && labels[place] == label ? place : no_node;
}

}  // namespace

Node find_label(const Labels& labels, std::string_view label) {
    if (!labels.texts.empty()) {
        return place_among(labels.texts, label);
    }
    const auto id = as_integer(trim(label));
    return id ? place_among(labels.integers, *id) : no_node;
}

std::string_view TextTable::operator[](Node number) const {
    const std::uint64_t start = number == 0 ? 0 : ends_[number - 1];
    return std::string_view(characters_).substr(start, ends_[number] - start);
}

Node TextTable::number_of(std::string_view text) {
    if (2 * ends_.size() >= slots_.size()) {
        grow();
    }
    const auto hash = static_cast<std::uint32_t>(std::hash<std::string_view>{}(text));
    for (std::size_t i = hash;; ++i) {
        Slot& slot = slots_[i & (slots_.size() - 1)];
        if (slot.number == 0) {
            require(size() < max_nodes, "a graph can have at most ", max_nodes, " nodes");
            characters_ += text;
            ends_.push_back(characters_.size());
            slot = {hash, size()};
        }
        if (slot.hash == hash && (*this)[slot.number - 1] == text) {
            return slot.number - 1;
        }
    }
}

bool TextTable::has(std::string_view text) const {
    for (Node number = 0; number < size(); ++number) {
        if ((*this)[number] == text) {
            return true;
        }
    }
    return false;
}

void TextTable::grow() {
    auto larger = Buffer<Slot>::zeros(std::max<std::size_t>(2 * slots_.size(), 1024));
    const std::size_t mask = larger.size() - 1;
    for (const Slot& slot : slots_) {
        if (slot.number != 0) {
            std::size_t i = slot.hash & mask;
            while (larger[i].number != 0) {
                i = (i + 1) & mask;
            }
            larger[i] = slot;
        }
    }
    slots_ = std::move(larger);
}

template <class Function>
void EdgeCollector::recode(const Function& new_code) {
    for (std::size_t i = 0; i < edges_.size(); ++i) {
        checkpoint_at(i);
        edges_[i] = {new_code(edges_[i].u), new_code(edges_[i].v)};
    }
    std::ranges::transform(lone_nodes_, lone_nodes_.begin(), new_code);
}

void EdgeCollector::switch_to_text() {
    by_text_ = true;
    recode([this](Node id) { return texts_.number_of(std::to_string(id)); });
}

void EdgeCollector::accept(std::string_view id) {
    if (!by_text_ && !as_plain_id(id)) {
        switch_to_text();
    }
}

Node EdgeCollector::code_of(std::string_view id) {
    return by_text_ ? texts_.number_of(id) : as_plain_id(id).value_or(0);
}

void EdgeCollector::add_edge(std::string_view u, std::string_view v) {
    if (!by_text_) {
        if (const auto first = as_plain_id(u), second = as_plain_id(v); first && second) {
            add_plain_edge(*first, *second);
            return;
        }
    }
    accept(u);
    accept(v);
    edges_.push_back({code_of(u), code_of(v)});
}

void EdgeCollector::add_node(std::string_view id, bool is_second) {
    accept(id);
    lone_nodes_.push_back(code_of(id));
    lone_is_second_.push_back(is_second);
}

std::optional<std::pair<Node, Node>> EdgeCollector::plain_range() const {
    if (by_text_ || edges_.empty()) {
        return std::nullopt;
    }
    std::pair range(edges_[0].u, edges_[0].u);
    for (const auto [u, v] : edges_) {
        range = {std::min({range.first, u, v}), std::max({range.second, u, v})};
    }
    return range;
}

std::vector<std::uint8_t> EdgeCollector::separate_modes(
    Labels& labels, const std::array<std::string, 2>& prefixes) {
    const std::size_t n_ids = labels.integers.size() + labels.texts.size();
    require(n_ids <= max_nodes / 2, "a graph can have at most ", max_nodes, " nodes");
    std::vector<bool> occurs(2 * n_ids);  // at twice the id, plus its column
    for (const auto [u, v] : edges_) {
        occurs[2 * std::size_t{u}] = occurs[2 * std::size_t{v} + 1] = true;
    }
    for (std::size_t i = 0; i < lone_nodes_.size(); ++i) {
        occurs[2 * std::size_t{lone_nodes_[i]} + (lone_is_second_[i] ? 1 : 0)] = true;
    }
    const auto n_nodes = static_cast<std::size_t>(std::count(occurs.begin(), occurs.end(), true));
    std::vector<std::uint8_t> modes(n_nodes);
    if (n_nodes == n_ids) {
        for (std::size_t id = 0; id < n_ids; ++id) {
            modes[id] = occurs[2 * id + 1] ? 1 : 0;
        }
        return modes;
    }

    std::vector<std::pair<std::string, Node>> named;
    for (Node slot = 0; slot < occurs.size(); ++slot) {
        if (occurs[slot]) {
            const Node id = slot / 2;
            named.emplace_back(
                prefixes[slot % 2] +
                    (labels.texts.empty() ? std::to_string(labels.integers[id]) : labels.texts[id]),
                slot);
        }
    }
    std::ranges::sort(named);
    labels = {};
    std::vector<Node> node_at(occurs.size());
    for (auto& [name, slot] : named) {
        node_at[slot] = static_cast<Node>(labels.texts.size());
        modes[node_at[slot]] = slot % 2 == 0 ? 0 : 1;
        labels.texts.push_back(std::move(name));
    }
    for (auto& [u, v] : edges_) {
        u = node_at[2 * std::size_t{u}];
        v = node_at[2 * std::size_t{v} + 1];
    }
    return modes;
}

Labels EdgeCollector::finish() {
    if (!by_text_) {
        Node largest = 0;
        recode([&](Node id) {
            largest = std::max(largest, id);
            return id;
        });
        // One bit per possible id is worth it only if that is no more than the edges take.
        if (largest / 32 <= edges_.size() + lone_nodes_.size()) {
            return rank_plain_ids(largest);
        }
        switch_to_text();
    }
    return rank_texts();
}

Labels EdgeCollector::rank_plain_ids(Node largest) {
    struct Block {
        std::uint32_t present;
        Node n_before;
    };
    auto blocks = Buffer<Block>::zeros(largest / 32 + 1);
    recode([&](Node id) {
        blocks[id / 32].present |= 1U << (id % 32);
        return id;
    });
    Labels labels;
    for (std::size_t i = 0; i < blocks.size(); ++i) {
        blocks[i].n_before = static_cast<Node>(labels.integers.size());
        for (std::uint32_t bits = blocks[i].present; bits != 0; bits &= bits - 1) {
            labels.integers.push_back(static_cast<std::int64_t>(32 * i) + std::countr_zero(bits));
        }
    }
    if (labels.integers.size() != std::size_t{largest} + 1) {
        recode([&](Node id) {
            const auto [present, n_before] = blocks[id / 32];
            return n_before + static_cast<Node>(std::popcount(present & ((1U << (id % 32)) - 1)));
        });
    }
    return labels;
}

Labels EdgeCollector::rank_texts() {
    std::vector<std::pair<std::int64_t, Node>> integers;
    for (Node number = 0; number < texts_.size() && !keep_text_; ++number) {
        const auto value = as_integer(texts_[number]);
        if (!value) {
            break;
        }
        integers.emplace_back(*value, number);
    }

    Labels labels;
    std::vector<Node> ranks;
    if (integers.size() == texts_.size()) {
        ranks = rank_by(std::move(integers), labels.integers);
    } else {
        std::vector<std::pair<std::string_view, Node>> texts;
        texts.reserve(texts_.size());
        for (Node number = 0; number < texts_.size(); ++number) {
            texts.emplace_back(texts_[number], number);
        }
        ranks = rank_by(std::move(texts), labels.texts);
    }
    recode([&](Node number) { return ranks[number]; });
    return labels;
}

}  // namespace epinet
