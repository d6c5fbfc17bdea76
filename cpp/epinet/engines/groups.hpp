// Values that differ between groups of people. Wherever a number, a distribution or a branch may
// stand, so may the table {by = ATTRIBUTE, values = {GROUP = VALUE, ...}, default = VALUE}. A group
// is a value of the attribute, or a range of numbers such as 18-64, 65+ or <5. Without `values`,
// each person's attribute is itself the value.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "epinet/engines/per_node.hpp"
#include "epinet/graph/attributes.hpp"
#include "epinet/random/delay.hpp"
#include "epinet/runtime/value.hpp"

namespace epinet {

// The attributes of a graph's nodes, each fetched when it is first needed.
class People {
public:
    using Fetch = std::function<Attribute(const std::string& name)>;

    People(Node count, std::vector<std::string> names, Fetch fetch);

    [[nodiscard]] Node count() const { return count_; }
    // `what` is the name of the value that depends on it.
    [[nodiscard]] const Attribute& attribute(const std::string& name, std::string_view what) const;

private:
    Node count_;
    std::vector<std::string> names_;
    Fetch fetch_;
    mutable std::map<std::string, Attribute> fetched_;
};

[[nodiscard]] bool is_by_group(const Value& value);
// Anywhere within it.
[[nodiscard]] bool depends_on_groups(const Value& value);
// Calls `visit` on each value that is stated for some group, or on `value` if it is one for all.
void for_each_option(const Value& value, std::string_view what,
                     const std::function<void(const Value&)>& visit);

// Sorts people into kinds, such that the values which were added are the same within each kind.
class Kinds {
public:
    explicit Kinds(const People& people) : people_(people) {}

    // The value must outlive this.
    void add(const Value& value, std::string_view what);

    [[nodiscard]] std::size_t size() const { return examples_.size(); }
    [[nodiscard]] const KindOfNode& of_node() const { return of_node_; }
    // `value` is one that was added, or a part of one.
    [[nodiscard]] const Value& pick(const Value& value, std::size_t kind,
                                    std::string_view what) const;
    // Such as " where age is old", or nothing if all are alike.
    [[nodiscard]] std::string where(std::size_t kind) const;

private:
    struct Choice {
        const Attribute* attribute = nullptr;
        std::vector<const Value*> by_code{};  // null for a group with no entry
        std::vector<Value> own{};             // the attribute's values, where they stand in
    };

    void split(const Choice& choice);

    const People& people_;
    std::map<const Value*, Choice> choices_;
    KindOfNode of_node_;
    std::vector<Node> examples_{0};
};

// Of a value that is one for all.
double number_of(const Value& value, std::string_view what);
Delay delay_of(const Value& value, std::string_view what);
std::string text_of(const Value& value, std::string_view what);

// One, or a list of them.
std::vector<std::string> texts_of(const Value& value, std::string_view what);
void require_keys(const Value& table, std::string_view what,
                  const std::vector<std::string>& allowed);

// Without `people`, the result holds the values of all groups, for checking them.
PerNode<double> numbers_by_group(const Value& value, const People* people, std::string_view what);
PerNode<Delay> delays_by_group(const Value& value, const People* people, std::string_view what);

// Those who match all of {ATTRIBUTE = GROUP or [GROUP, ...], ...}, in rising order.
std::vector<Node> members(const Value& among, const People& people);

struct Groups {
    std::vector<std::string> names;
    std::vector<std::uint32_t> of_node;
};

// By the name of an attribute, or by a value that gives each person the name of a group.
Groups groups_of(const Value& by, const People& people);

}  // namespace epinet
