#include "epinet/engines/groups.hpp"

#include <cmath>
#include <numeric>
#include <optional>
#include <unordered_map>

#include "epinet/runtime/require.hpp"
#include "epinet/runtime/spec_text.hpp"

namespace epinet {
namespace {

constexpr std::uint32_t no_group = 0xFFFFFFFF;
constexpr std::size_t max_groups = 1000;

struct Range {
    double least;
    double beyond;
    std::uint32_t group;
};

// A range of whole numbers takes in what rounds down to its end, as an age of 17.5 is in 0-17.
double beyond(double last) {
    return last == std::floor(last) ? last + 1 : std::nextafter(last, never);
}

std::optional<Range> as_range(std::string_view key, std::uint32_t group) {
    const auto number = [&](std::size_t from, std::size_t count = std::string_view::npos) {
        return as_real(key.substr(from, count));
    };
    if (const auto end = key.starts_with('<') ? number(1) : std::nullopt) {
        return Range{-never, *end, group};
    }
    if (const auto start = key.ends_with('+') ? number(0, key.size() - 1) : std::nullopt) {
        return Range{*start, never, group};
    }
    const std::size_t dash = key.find('-', 1);
    const auto start = dash == std::string_view::npos ? std::nullopt : number(0, dash);
    const auto end = start ? number(dash + 1) : std::nullopt;
    return start && end ? std::optional(Range{*start, beyond(*end), group}) : std::nullopt;
}

// For each value of the attribute, the place of the group that it is in, or no_group.
std::vector<std::uint32_t> match(const Attribute& attribute, const std::vector<std::string>& groups,
                                 std::string_view what) {
    std::unordered_map<std::string_view, std::uint32_t> by_text;
    std::vector<Range> ranges;
    for (std::uint32_t group = 0; group < groups.size(); ++group) {
        by_text.emplace(groups[group], group);
        if (const auto range =
                groups.size() > max_groups ? std::nullopt : as_range(groups[group], group)) {
            ranges.push_back(*range);
        }
    }
    std::vector<std::uint32_t> places;
    for (const std::string& text : attribute.values) {
        const auto exact = by_text.find(text);
        std::uint32_t& place =
            places.emplace_back(exact == by_text.end() ? no_group : exact->second);
        const auto number = place == no_group && !ranges.empty() ? as_real(text) : std::nullopt;
        for (const Range& range : ranges) {
            if (number && *number >= range.least && *number < range.beyond) {
                if (place != no_group) {
                    reject(what, " has both ", groups[place], " and ", groups[range.group],
                           " for those whose ", attribute.name, " is ", text);
                }
                place = range.group;
            }
        }
    }
    return places;
}

// A misspelt group would otherwise pass without a word.
void require_members(const Attribute& attribute, const std::vector<std::string>& groups,
                     const std::vector<std::uint32_t>& places, std::string_view what) {
    std::vector<bool> has_members(groups.size());
    for (const std::uint32_t place : places) {
        if (place != no_group) {
            has_members[place] = true;
        }
    }
    const bool has_numbers = std::ranges::any_of(
        attribute.values, [](const std::string& text) { return as_real(text).has_value(); });
    for (std::uint32_t group = 0; group < groups.size(); ++group) {
        if (!has_members[group] && !(has_numbers && as_range(groups[group], group))) {
            reject(what, " names the group '", groups[group], "', but nobody's ", attribute.name,
                   " is that; it is ", in_words(attribute.values, "or"));
        }
    }
}

void require_well_stated(const Value& by, std::string_view what) {
    for (const std::string& key : by.keys) {
        require(key == "by" || key == "values" || key == "default", what,
                " differs by group, so it takes by, values and default, got '", key, "'");
    }
    const Value* values = by.find("values");
    require(by.find("by")->type == Value::Type::text, "in ", what,
            ", by must be the name of an attribute");
    require(values == nullptr || (values->type == Value::Type::table && !values->keys.empty()),
            "in ", what, ", values must be a table with an entry for each group");
}

template <class T>
PerNode<T> for_each_kind(const Value& value, const People* people, std::string_view what,
                         T (*read)(const Value&, std::string_view)) {
    std::vector<T> values;
    if (people == nullptr || !is_by_group(value)) {
        for_each_option(value, what, [&](const Value& one) { values.push_back(read(one, what)); });
        return {std::move(values), nullptr};
    }
    Kinds kinds(*people);
    kinds.add(value, what);
    values.reserve(kinds.size());
    for (std::size_t kind = 0; kind < kinds.size(); ++kind) {
        values.push_back(read(kinds.pick(value, kind, what), what));
    }
    return {std::move(values), kinds.of_node()};
}

}  // namespace

People::People(Node count, std::vector<std::string> names, Fetch fetch)
    : count_(count), names_(std::move(names)), fetch_(std::move(fetch)) {}

const Attribute& People::attribute(const std::string& name, std::string_view what) const {
    if (std::ranges::find(names_, name) == names_.end()) {
        reject(what, " depends on '", name, "', but the network has no such attribute; it has ",
               in_words(names_, "and"), ", and takes more from a table of nodes");
    }
    const auto found = fetched_.find(name);
    return found != fetched_.end() ? found->second : fetched_[name] = fetch_(name);
}

bool is_by_group(const Value& value) { return value.find("by") != nullptr; }

bool depends_on_groups(const Value& value) {
    return is_by_group(value) || std::ranges::any_of(value.items, depends_on_groups);
}

void for_each_option(const Value& value, std::string_view what,
                     const std::function<void(const Value&)>& visit) {
    if (!is_by_group(value)) {
        visit(value);
        return;
    }
    require_well_stated(value, what);
    if (const Value* values = value.find("values")) {
        for (const Value& option : values->items) {
            for_each_option(option, what, visit);
        }
    }
    if (const Value* otherwise = value.find("default")) {
        for_each_option(*otherwise, what, visit);
    }
}

void Kinds::add(const Value& value, std::string_view what) {
    if (!is_by_group(value)) {
        for (const Value& item : value.items) {
            add(item, what);
        }
        return;
    }
    require_well_stated(value, what);
    const Value* values = value.find("values");
    const Value* otherwise = value.find("default");
    const Attribute& attribute = people_.attribute(value.find("by")->text, what);
    Choice& choice = choices_[&value] = {&attribute};
    if (values == nullptr) {
        choice.own.reserve(attribute.values.size());
        for (const std::string& text : attribute.values) {
            choice.by_code.push_back(text.empty() ? otherwise
                                                  : &choice.own.emplace_back(Value::of(text)));
        }
    } else {
        const std::vector<std::uint32_t> places = match(attribute, values->keys, what);
        if (otherwise != nullptr) {
            require_members(attribute, values->keys, places, what);
        }
        for (const std::uint32_t place : places) {
            choice.by_code.push_back(place == no_group ? otherwise : &values->items[place]);
        }
        for (const Value& option : values->items) {
            add(option, what);
        }
    }
    split(choice);
    if (otherwise != nullptr) {
        add(*otherwise, what);
    }
}

void Kinds::split(const Choice& choice) {
    std::unordered_map<const Value*, std::uint64_t> numbers;
    std::vector<std::uint64_t> option_of_code;
    option_of_code.reserve(choice.by_code.size());
    for (const Value* option : choice.by_code) {
        option_of_code.push_back(numbers.try_emplace(option, numbers.size()).first->second);
    }
    std::unordered_map<std::uint64_t, std::uint32_t> kinds;
    std::vector<std::uint32_t> of_node(people_.count());
    examples_.clear();
    for (Node v = 0; v < people_.count(); ++v) {
        const std::uint64_t option = option_of_code[choice.attribute->codes[v]];
        const auto [kind, is_new] = kinds.try_emplace(
            option << 32 | (of_node_ ? (*of_node_)[v] : 0), static_cast<std::uint32_t>(size()));
        of_node[v] = kind->second;
        if (is_new) {
            examples_.push_back(v);
        }
    }
    require(!examples_.empty(), "the graph is empty, so it has no groups");
    of_node_ =
        size() > 1 ? std::make_shared<std::vector<std::uint32_t>>(std::move(of_node)) : nullptr;
}

const Value& Kinds::pick(const Value& value, std::size_t kind, std::string_view what) const {
    const auto found = value.keys.empty() ? choices_.end() : choices_.find(&value);
    if (found == choices_.end()) {
        return value;  // NOLINT(bugprone-return-const-ref-from-parameter): as are its parts
    }
    const Attribute& attribute = *found->second.attribute;
    const std::uint32_t code = attribute.codes[examples_[kind]];
    const Value* option = found->second.by_code[code];
    if (option == nullptr) {
        const std::string& text = attribute.values[code];
        reject(what, " has no entry for those whose ", attribute.name, " is ",
               text.empty() ? "missing" : "'" + text + "'", "; give them one, or give a default");
    }
    return pick(*option, kind, what);
}

std::string Kinds::where(std::size_t kind) const {
    std::map<std::string, std::string> facts;
    for (const auto& [value, choice] : choices_) {
        const Attribute& attribute = *choice.attribute;
        facts[attribute.name] = attribute.values[attribute.codes[examples_[kind]]];
    }
    std::string text;
    for (const auto& [name, value] : facts) {
        text += concat(text.empty() ? " where " : " and ", name, " is ", value);
    }
    return text;
}

double number_of(const Value& value, std::string_view what) {
    require(value.type == Value::Type::number || value.type == Value::Type::text, what,
            " must be a number, not a list or a table");
    return value.type == Value::Type::number ? value.number : parse_real(what, value.text);
}

Delay delay_of(const Value& value, std::string_view what) {
    if (value.type == Value::Type::number) {
        require(value.number >= 0 && value.number <= 1e100, what,
                " must be a finite time of 0 or more, got ", value.number);
        return Delay::fixed(value.number);
    }
    if (value.type == Value::Type::text) {
        return Delay::parse(value.text, what);
    }
    require(!value.keys.empty(), what, " must be a time, text such as 'gamma(mean=5,sd=2)', or a ",
            "table of a mean and an sd or of probabilities by time");
    std::string parts;
    for (std::size_t i = 0; i < value.keys.size(); ++i) {
        parts += concat(i == 0 ? "" : ",", value.keys[i], "=", text_of(value.items[i], what));
    }
    return Delay::parse(concat(as_real(value.keys[0]) ? "table(" : "gamma(", parts, ")"), what);
}

std::string text_of(const Value& value, std::string_view what) {
    require(value.type == Value::Type::number || value.type == Value::Type::text, what,
            " must be text or a number, not a list or a table");
    return value.type == Value::Type::text ? value.text : shortest_text(value.number);
}

std::vector<std::string> texts_of(const Value& value, std::string_view what) {
    std::vector<std::string> texts;
    for (const Value& one :
         value.type == Value::Type::list ? std::span(value.items) : std::span(&value, 1)) {
        texts.push_back(text_of(one, what));
    }
    return texts;
}

void require_keys(const Value& table, std::string_view what,
                  const std::vector<std::string>& allowed) {
    require(table.type == Value::Type::table, what, " must be a table of ",
            in_words(allowed, "and"));
    for (const std::string& key : table.keys) {
        if (std::ranges::find(allowed, key) == allowed.end()) {
            reject(what, " takes ", in_words(allowed, "and"), ", got '", key, "'");
        }
    }
}

PerNode<double> numbers_by_group(const Value& value, const People* people, std::string_view what) {
    return for_each_kind(value, people, what, number_of);
}

PerNode<Delay> delays_by_group(const Value& value, const People* people, std::string_view what) {
    return for_each_kind(value, people, what, delay_of);
}

std::vector<Node> members(const Value& among, const People& people) {
    require(!among.keys.empty(), "among must name an attribute and a group");
    std::vector<Node> nodes(people.count());
    std::iota(nodes.begin(), nodes.end(), 0);
    for (std::size_t i = 0; i < among.keys.size(); ++i) {
        const Attribute& attribute = people.attribute(among.keys[i], "among");
        const std::vector<std::string> groups = texts_of(among.items[i], "a group in among");
        const std::vector<std::uint32_t> places = match(attribute, groups, "among");
        require_members(attribute, groups, places, "among");
        std::erase_if(nodes, [&](Node v) { return places[attribute.codes[v]] == no_group; });
    }
    require(!nodes.empty(), "nobody in the network is in the group that among describes");
    return nodes;
}

Groups groups_of(const Value& by, const People& people) {
    Value by_attribute;
    by_attribute.add("by", by);
    by_attribute.add("default", Value::of("missing"));
    const PerNode<std::string> names =
        for_each_kind(by.type == Value::Type::text ? by_attribute : by, &people, "by", text_of);

    const auto in_order = [](const std::string& a, const std::string& b) {
        const auto leading_number = [](const std::string& text) {
            return text.starts_with('<')
                       ? -never
                       : as_real(text.substr(0, text.find_first_of("-+", 1))).value_or(never);
        };
        return std::pair(leading_number(a), a) < std::pair(leading_number(b), b);
    };
    std::unordered_map<std::string, std::uint32_t> places;
    Groups groups;
    for (const std::string& name : names.values()) {
        if (places.emplace(name, 0).second) {
            groups.names.push_back(name);
        }
    }
    require(groups.names.size() <= max_groups, "results can be counted in at most ", max_groups,
            " groups, and by gives ", groups.names.size());
    std::ranges::sort(groups.names, in_order);
    for (std::uint32_t place = 0; place < groups.names.size(); ++place) {
        places[groups.names[place]] = place;
    }
    for (Node v = 0; v < people.count(); ++v) {
        groups.of_node.push_back(places[names[v]]);
    }
    return groups;
}

}  // namespace epinet
