#include "input.hpp"

#include <dlfcn.h>
#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <string_view>
#include <system_error>
#include <utility>

#include "epinet/builders/spec.hpp"
#include "epinet/graph/node_set.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/spec_text.hpp"

namespace epinet::app {
namespace {

// zlib is looked up at run time, so that building needs nothing but a compiler. It passes plain
// files through, and without it they are all that can be read.
class Input {
public:
    explicit Input(const std::string& path)
        : descriptor_(path == "-" ? STDIN_FILENO : open(path.c_str(), O_RDONLY)) {
        if (descriptor_ < 0) {
            throw std::system_error(errno, std::generic_category(), path);
        }
        for (const char* name : {"libz.so.1", "libz.dylib"}) {
            zlib_ = zlib_ != nullptr ? zlib_ : dlopen(name, RTLD_NOW);
        }
        if (zlib_ != nullptr) {
            stream_ = from_zlib<void*(int, const char*)>("gzdopen")(descriptor_, "rb");
        }
    }
    Input(const Input&) = delete;
    Input& operator=(const Input&) = delete;
    ~Input() {
        stream_ != nullptr ? from_zlib<int(void*)>("gzclose")(stream_) : close(descriptor_);
    }

    // Empty at the end.
    std::string_view next_piece() {
        const auto size = static_cast<unsigned>(piece_.size());
        const auto length = stream_ != nullptr ? from_zlib<int(void*, void*, unsigned)>("gzread")(
                                                     stream_, piece_.data(), size)
                                               : read(descriptor_, piece_.data(), size);
        int status = length < 0 ? system_failure : 0;
        if (stream_ != nullptr) {
            from_zlib<const char*(void*, int*)>("gzerror")(stream_, &status);
        }
        if (status == system_failure) {
            throw ParseError(0, std::generic_category().message(errno));
        }
        if (status != 0) {
            throw ParseError(0, concat("the compressed file is ",
                                       status == ended_early ? "cut short" : "damaged"));
        }
        n_unpacked_ += length;
        if (stream_ != nullptr && n_unpacked_ > freely_unpacked_bytes &&
            n_unpacked_ > max_compression_ratio * from_zlib<long(void*)>("gzoffset")(stream_) &&
            lseek(descriptor_, 0, SEEK_CUR) >= 0) {
            throw ParseError(0, concat("it unpacks to over ", max_compression_ratio,
                                       " times its size; if that is right, unpack it first"));
        }
        return {piece_.data(), static_cast<std::size_t>(length)};
    }

private:
    static constexpr int system_failure = -1;  // Z_ERRNO
    static constexpr int ended_early = -5;     // Z_BUF_ERROR

    template <class Function>
    Function* from_zlib(const char* name) const {
        return reinterpret_cast<Function*>(dlsym(zlib_, name));
    }

    int descriptor_;
    std::int64_t n_unpacked_ = 0;
    void* zlib_ = nullptr;
    void* stream_ = nullptr;
    Buffer<char> piece_{std::size_t{1} << 20};
};

void refuse_other_containers(std::string_view start) {
    for (const auto& [magic, what] :
         std::initializer_list<std::pair<std::string_view, std::string_view>>{
             {"\x1F\x8B", "gzip, and zlib is not installed"},
             {"BZh", "bzip2"},
             {"\xFD"
              "7zXZ",
              "xz"},
             {"PK\x03\x04", "a zip archive"},
             {"\xFF\xFE", "UTF-16"},
             {"\xFE\xFF", "UTF-16"}}) {
        if (start.starts_with(magic)) {
            throw ParseError(0, concat("this is ", what, "; pipe it in as plain UTF-8, or convert ",
                                       "a network with 'epinetcore graph FILE --write edges.txt'"));
        }
    }
}

// Calls read(input, its first piece), and puts the file's name to any fault that it finds.
template <class Read>
auto reading(const std::string& path, const Read& read) {
    try {
        Input input(path);
        const std::string_view start = input.next_piece();
        refuse_other_containers(start);
        return read(input, start);
    } catch (const std::invalid_argument& error) {
        const std::string_view cause = error.what();
        reject(path == "-" ? "standard input" : path, cause.starts_with("line ") ? ", " : ": ",
               cause);
    }
}

ParsedGraph read_edge_list(const std::string& path, const ReadOptions& options) {
    return reading(path, [&](Input& input, std::string_view piece) {
        EdgeListParser parser(options);
        for (; !piece.empty(); piece = input.next_piece()) {
            parser.feed(piece);
        }
        return parser.finish();
    });
}

template <class Sorted, class Label>
Node place_of(const Sorted& labels, const Label& label) {
    const auto place =
        static_cast<Node>(std::lower_bound(labels.begin(), labels.end(), label) - labels.begin());
    return place < labels.size() && labels[place] == label ? place : no_node;
}

Node find_node(const ParsedGraph& loaded, std::string_view label) {
    if (!loaded.labels.texts.empty()) {
        return place_of(loaded.labels.texts, label);
    }
    const auto id = as_integer(trim(label));
    if (id && !loaded.labels.integers.empty()) {
        return place_of(loaded.labels.integers, *id);
    }
    return id && *id >= 0 && std::cmp_less(*id, loaded.graph.n_nodes()) ? static_cast<Node>(*id)
                                                                        : no_node;
}

std::string label_of(const ParsedGraph& loaded, Node v) {
    const auto& [integers, texts] = loaded.labels;
    return texts.empty() ? std::to_string(integers.empty() ? v : integers[v]) : texts[v];
}

std::vector<double> parse_node_factors(std::string_view text, const ParsedGraph& loaded) {
    std::vector<double> factors(loaded.graph.n_nodes(), 1);
    NodeSet listed(loaded.graph.n_nodes());
    FieldSplitter splitter;
    WeightColumn values;
    std::vector<Node> nodes;
    char separator = blanks;
    std::size_t label_column = 0;
    text.remove_prefix(text.starts_with("\xEF\xBB\xBF") ? 3 : 0);
    for (std::uint64_t line = 1; !text.empty(); ++line) {
        const std::string_view row = text.substr(0, text.find_first_of("\r\n"));
        text.remove_prefix(row.size());
        text.remove_prefix(text.starts_with("\r\n") ? 2 : std::min<std::size_t>(text.size(), 1));
        if (is_empty_row(trim(row)) || is_comment(trim(row))) {
            continue;
        }
        for (const char candidate : nodes.empty() ? std::string_view(",;\t") : "") {
            separator = is_separated_by(row, candidate) ? candidate : separator;
        }
        const auto& fields = splitter.fields();
        const bool is_pair = splitter.split(row, separator) && fields.size() >= 2 &&
                             std::ranges::none_of(std::span(fields).subspan(2), starts_with_number);
        const Node v = is_pair ? find_node(loaded, fields[label_column]) : no_node;
        if (is_pair && nodes.empty() && v == no_node && !starts_with_number(fields[1])) {
            const std::string second = to_lower(fields[1]);  // of a header
            label_column = second == "id" || second == "node" || second == "label" ? 1 : 0;
            continue;
        }
        if (v == no_node || !listed.insert(v)) {
            throw ParseError(line, concat("expected a node not yet listed and its factor, in the ",
                                          "encoding of the graph, got ", excerpt(row)));
        }
        nodes.push_back(v);
        values.add(line, fields[1 - label_column]);
    }
    require(!nodes.empty(), "the file lists no nodes");
    const Buffer<double> numbers = values.finish(separator);
    for (std::size_t i = 0; i < nodes.size(); ++i) {
        factors[nodes[i]] = numbers[i];
    }
    return factors;
}

}  // namespace

bool is_spec(const std::string& source) {
    return looks_like_spec(source) && access(source.c_str(), F_OK) != 0;
}

ParsedGraph load_graph(const std::string& source, const ReadOptions& options, std::uint64_t seed) {
    if (!is_spec(source)) {
        return read_edge_list(source, options);
    }
    require(options.columns.empty() && !options.header && !options.contacts &&
                options.weighted != true && options.directed != true && !options.mutual &&
                !options.text_ids,
            "the options for reading a file were given, but GRAPH is a spec");
    return {from_spec(source, seed).graph, {}, {}, {}};
}

std::vector<Node> find_nodes(const ParsedGraph& loaded, std::span<const std::string> labels,
                             const char* flag) {
    std::vector<Node> nodes;
    for (const std::string_view text : labels) {
        const bool is_list = loaded.labels.texts.empty() && text.find(',') != npos;
        for (const std::string_view label : is_list ? split_arguments(text) : std::vector{text}) {
            nodes.push_back(find_node(loaded, label));
            require(nodes.back() != no_node, flag, " names ", excerpt(label),
                    ", which is not a node of the graph");
        }
    }
    return nodes;
}

std::vector<double> read_node_factors(const std::string& path, const ParsedGraph& loaded) {
    return reading(path, [&](Input& input, std::string_view piece) {
        std::string text;
        for (; !piece.empty(); piece = input.next_piece()) {
            text += piece;
        }
        return parse_node_factors(text, loaded);
    });
}

void require_same_nodes(const ParsedGraph& loaded, const ParsedGraph& other,
                        const std::string& source) {
    for (const auto& [one, rest] : {std::pair(&loaded, &other), std::pair(&other, &loaded)}) {
        for (Node v = 0; v < one->graph.n_nodes(); ++v) {
            const std::string label = label_of(*one, v);
            require(find_node(*rest, label) != no_node, "the graph of a change must have the same ",
                    "nodes as the first, but ", source, one == &loaded ? " lacks " : " adds ",
                    excerpt(label));
        }
    }
    require(loaded.labels.texts.empty() == other.labels.texts.empty(), source,
            " and the first graph must both have text ids, or both integers");
}

}  // namespace epinet::app
