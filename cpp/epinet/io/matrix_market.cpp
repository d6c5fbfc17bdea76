#include "epinet/io/matrix_market.hpp"

#include <algorithm>
#include <utility>

#include "epinet/graph/graph.hpp"
#include "epinet/io/fields.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {

bool MatrixMarket::is_banner(std::string_view comment) {
    const std::string start = to_lower(comment.substr(0, 14));
    return start.starts_with("%%matrixmarket") || start.starts_with("%matrixmarket");
}

MatrixMarket::MatrixMarket(std::uint64_t line, std::string_view banner)
    : has_values_(to_lower(banner).find("pattern") == npos),
      is_symmetric_(to_lower(banner).find("symmetric") != npos ||
                    to_lower(banner).find("hermitian") != npos) {
    if (to_lower(banner).find("coordinate") == std::string::npos) {
        throw ParseError(line, "only the coordinate form of Matrix Market can be read");
    }
}

bool MatrixMarket::take_size_line(std::uint64_t line, std::string_view row) {
    FieldSplitter splitter;
    if (!std::exchange(awaits_size_, false) || !splitter.split(row, blanks) ||
        splitter.fields().size() == 2) {
        return false;
    }
    const auto count = [&](std::size_t i) {
        return splitter.fields().size() == 3 ? as_integer(splitter.fields()[i]).value_or(-1) : -1;
    };
    if (count(0) < 0 || count(1) < 0 || count(2) < 0) {
        throw ParseError(line, concat("expected 'rows columns entries', got ", excerpt(row)));
    }
    if (count(0) != count(1)) {
        throw ParseError(line, concat("the matrix is ", count(0), " by ", count(1),
                                      ", and an adjacency matrix must be square"));
    }
    require_buildable(static_cast<double>(count(0)), static_cast<double>(count(2)));
    size_ = Size{count(0), count(2)};
    return true;
}

bool MatrixMarket::is_edge(std::uint64_t line, std::span<const std::string_view> fields) const {
    const std::int64_t last = size_ ? size_->n_nodes : max_nodes;
    for (const std::string_view field : fields.first(2)) {
        if (const std::int64_t index = as_integer(field).value_or(0); index < 1 || index > last) {
            throw ParseError(
                line, concat("expected an index from 1 to ", last, ", got ", excerpt(field)));
        }
    }
    return fields.size() == 2 || std::ranges::any_of(fields.subspan(2), [](auto value) {
               return as_number(value) != 0.0;
           });
}

void MatrixMarket::finish(std::uint64_t n_entries, EdgeCollector& collector) const {
    if (!size_) {
        return;
    }
    if (std::cmp_not_equal(n_entries, size_->n_entries)) {
        throw ParseError(0, concat("the size line promises ", size_->n_entries,
                                   " entries, but there are ", n_entries));
    }
    for (std::int64_t id = 1; id <= size_->n_nodes; ++id) {
        checkpoint_at(static_cast<std::uint64_t>(id));
        collector.add_node(std::to_string(id));
    }
}

std::vector<std::string> MatrixMarket::describe(bool values_used) const {
    std::vector<std::string> notes{size_ ? "Matrix Market" : "Matrix Market with no size line"};
    if (has_values_ && !values_used) {
        notes.emplace_back("values not used; the graph is unweighted");
    }
    return notes;
}

}  // namespace epinet
