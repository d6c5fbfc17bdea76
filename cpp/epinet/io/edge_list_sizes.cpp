// What an edge list declares about its nodes and edges, and whether its rows bear that out.
#include <algorithm>
#include <array>
#include <utility>

#include "epinet/io/edge_list_parser.hpp"
#include "epinet/io/edge_list_writer.hpp"
#include "epinet/io/remarks.hpp"
#include "epinet/io/words.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {

bool EdgeListParser::take_declaration(std::string_view comment) {
    if (MatrixMarket::is_banner(comment)) {
        declared_undirected_ = matrix_market_.emplace(n_lines_, comment).is_symmetric();
    } else if (const auto own = read_own_banner(n_lines_, comment)) {
        for (const NumberedLine& line : std::exchange(marked_lines_, {})) {
            leave_out(Reason::comment, line.number);
        }
        declared_edges_ = own->n_edges;
        declared_undirected_ = !own->directed;
        options_.directed = options_.directed.value_or(own->directed && !options_.mutual);
        options_.text_ids = options_.text_ids || own->text_ids;
        collector_ = EdgeCollector(options_.text_ids);
        has_layout_ = true;
        layout_.separator = own->separator;
        layout_.n_columns = own->weighted ? 3 : 2;
        require(own->layered || options_.layer_column.empty(), "the file has no layers");
        require(!own->layered || own->weighted || options_.weighted != true,
                "there is no column of weights");
        if (own->layered) {
            layout_.layer_column = layout_.n_columns++;
            declared_unweighted_ = !own->weighted || options_.weighted == false;
        }
        layout_.is_two_mode = options_.two_mode == true;
        if (own->weighted || options_.weighted == true) {
            (options_.weighted != false ? layout_.weight_column : layout_.tie_column) = 2;
        }
        plain_rows_ = !layout_.weight_column && !own->weighted && !own->layered;
    } else if (konect_ && !konect_->sizes) {
        konect_->take_sizes(comment);
        return konect_->sizes.has_value();
    } else if (const auto konect =
                   konect_ ? std::nullopt : Konect::from_banner(n_lines_, comment)) {
        konect_ = konect;
        preamble_.is_konect = true;
        declared_undirected_ = konect->is_undirected;
        options_.two_mode = options_.two_mode.value_or(konect->is_two_mode);
        options_.partners = std::max(options_.partners, Partners::one);
    } else {
        return false;
    }
    return true;
}

void EdgeListParser::add_numbered_nodes(std::int64_t first, std::int64_t count, bool are_second) {
    require_buildable(static_cast<double>(count), 0);
    for (std::int64_t id = first; id < first + count; ++id) {
        checkpoint_at(static_cast<std::uint64_t>(id));
        collector_.add_node(std::to_string(id), are_second);
    }
}

// A first row is the numbers of nodes and edges if both are true of the rest.
void EdgeListParser::settle_sizes() {
    if (!size_line_) {
        return;
    }
    const auto [number, text] = *size_line_;
    splitter_.split(text, layout_.separator);
    const std::int64_t n_nodes = as_integer(field(0)).value_or(0);
    const std::int64_t n_edges = as_integer(splitter_.fields().back()).value_or(0);
    const bool has_shape = splitter_.fields().size() == layout_.n_columns;
    const auto range = collector_.plain_range();
    const std::uint64_t n_stated =
        n_rows_ + left_out_[static_cast<std::size_t>(Reason::no_tie)].count;
    const std::int64_t first = range && range->first == 0 ? 0 : 1;
    const bool agrees = std::cmp_equal(n_edges, n_stated) &&
                        (!range || (range->second < first + n_nodes &&
                                    n_nodes <= 2 * (std::int64_t{range->second} + 1)));
    if (!agrees && options_.header != true) {
        if (!has_shape) {
            throw ParseError(number,
                             concat(excerpt(text),
                                    " seems to give the numbers of nodes and edges, but there are ",
                                    n_stated, " edges; set header to skip it"));
        }
        take_row(number, text);
        return;
    }
    const bool may_be_edge =
        has_shape && layout_.n_columns == 2 &&
        (range ? std::cmp_less_equal(n_edges, range->second) : n_rows_with_text_ == 0);
    if (may_be_edge && !options_.header) {
        throw ParseError(number,
                         concat(excerpt(text),
                                " may be an edge, or the numbers of nodes and edges; set header to "
                                "false for an edge, and to true for the numbers"));
    }
    leave_out(Reason::declaration, number);
    if (agrees) {
        add_numbered_nodes(first, range ? n_nodes : 0, false);
        later_notes_.push_back(
            concat("line ", number,
                   " gives the numbers of nodes and edges; set header to false if it is an edge"));
    }
}

void EdgeListParser::settle_konect_sizes() {
    if (!konect_ || !konect_->sizes) {
        return;
    }
    const auto [n_edges, n_first, n_second] = *konect_->sizes;
    const std::string promise =
        concat("the second line promises ", n_edges, " edges, but there are ", n_rows_);
    if (std::cmp_greater(n_edges, n_rows_) && konect_->has_one_row_per_edge) {
        throw ParseError(0, promise + "; if the file was edited on purpose, delete that line");
    }
    const auto range = collector_.plain_range();
    if (std::cmp_not_equal(n_edges, n_rows_)) {
        later_notes_.push_back(promise);
    } else if (range && range->first > 0 &&
               std::cmp_less_equal(range->second, std::max(n_first, n_second)) &&
               layout_.is_two_mode == konect_->is_two_mode) {
        add_numbered_nodes(1, n_first, false);
        add_numbered_nodes(1, layout_.is_two_mode ? n_second : 0, true);
    }
}

}  // namespace epinet
