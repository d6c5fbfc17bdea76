#include "epinet/engines/disease.hpp"

#include <array>
#include <cctype>
#include <cmath>
#include <map>
#include <optional>

#include "epinet/engines/interventions.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/spec_text.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {
namespace {

constexpr std::size_t max_states = 1000;
constexpr double branch_tolerance = 1e-6;

// For each state, those that it can lead to.
using Links = std::vector<std::vector<State>>;

void require_state_name(const std::string& name) {
    // Tables of results and interventions give these a meaning of their own.
    constexpr std::array<std::string_view, 10> taken{"t",      "run",  "cases", "group", "immune",
                                                     "traced", "rest", "by",    "",      "S"};
    require(name != "S",
            "S is the susceptible state, so it takes no entry: start with the state "
            "that infection leads to");
    require(std::ranges::find(taken, name) == taken.end(), "a state cannot be called '", name,
            "'; choose another name");
}

// The same but for case, or, in longer names, for one letter or one swap.
bool looks_like(const std::string& one, const std::string& other) {
    std::string a = canonical_name(one);
    std::string b = canonical_name(other);
    const bool is_long = std::min(a.size(), b.size()) >= 4;
    while (!a.empty() && !b.empty() && a.back() == b.back()) {
        a.pop_back();
        b.pop_back();
    }
    const auto common = std::ranges::mismatch(a, b).in1 - a.begin();
    a.erase(0, common);
    b.erase(0, common);
    const bool is_slip = std::max(a.size(), b.size()) == 1 ||
                         (a.size() == 2 && a == std::string(b.rbegin(), b.rend()));
    const bool is_numbered = (a + b).find_first_of("0123456789") != std::string::npos;
    return a == b || (is_long && is_slip && !is_numbered);
}

std::vector<bool> reached_from(std::vector<State> starts, const Links& links) {
    std::vector<bool> reached(links.size());
    while (!starts.empty()) {
        const State state = starts.back();
        starts.pop_back();
        if (!reached[state]) {
            reached[state] = true;
            starts.insert(starts.end(), links[state].begin(), links[state].end());
        }
    }
    return reached;
}

double chance_in(const Value& value, std::string_view what) {
    const double chance = number_of(value, what);
    require_probability(what, chance);
    return chance;
}

bool is_rest(const Value& value) { return value.text == "rest"; }

// Puts what is left in place of the one that is missing. Returns the fault, if there is one.
std::string settle_chances(std::vector<std::optional<double>>& chances) {
    double total = 0;
    for (const auto& chance : chances) {
        total += chance.value_or(0);
    }
    const auto n_open = std::ranges::count_if(chances, [](auto chance) { return !chance; });
    if (n_open > 1) {
        return "give the rest to more than one state";
    }
    if (total > 1 + branch_tolerance || (n_open == 0 && total < 1 - branch_tolerance)) {
        return concat("must sum to 1, but sum to ", std::round(total * 1e9) / 1e9);
    }
    std::ranges::replace(chances, std::optional<double>(), std::optional(std::max(1 - total, 0.0)));
    return "";
}

// A description whose states are numbered, and whose parts are known by name.
class Outline {
public:
    struct Parts {
        const Value* duration = nullptr;
        const Value* to = nullptr;
        const Value* infectiousness = nullptr;
        // For messages.
        std::string of_duration{};
        std::string of_branches{};
        std::string of_chance{};
        std::string of_infectiousness{};
    };

    explicit Outline(const Value& description) {
        const Value* format = description.find("format");
        require(format == nullptr || number_of(*format, "format") == 1,
                "this format needs a newer epinetcore; this one reads format 1");
        require_keys(description, "a disease", {"format", "tau", "states"});
        const Value* tau = description.find("tau");
        const Value* states = description.find("states");
        require(tau != nullptr, "a disease needs tau, the rate of transmission to each contact");
        require(!is_by_group(*tau), "tau is one number; let infectiousness differ by group");
        transmission = Delay::exponential(number_of(*tau, "tau"), "tau");
        require(states != nullptr && !states->keys.empty(),
                "a disease needs a table of states, the first of which infection leads to");
        number("S");
        for (const std::string& name : states->keys) {
            require_state_name(name);
            number(name);
        }
        n_described_ = names.size();
        for (State state = first_state; state < n_described_; ++state) {
            describe(state, states->items[state - 1]);
        }
        require_no_slips();
        require(may_transmit_,
                "no state is infectious, so the disease cannot spread; give one an "
                "infectiousness, such as 1");
    }

    [[nodiscard]] State state_called(const std::string& name, std::string_view what) const {
        const auto found = numbers_.find(name);
        require(found != numbers_.end(), what, " lead to '", name, "', which is not a state; ",
                "describe each state that an attribute names");
        return found->second;
    }

    Delay transmission = Delay::exponential(0);
    std::vector<std::string> names;
    std::vector<Parts> parts;

private:
    State number(const std::string& name) {
        const auto [place, is_new] = numbers_.try_emplace(name, names.size());
        if (is_new) {
            require(names.size() <= max_states, "a disease can have at most ", max_states,
                    " states");
            names.push_back(name);
            parts.emplace_back();
            links_.emplace_back();
        }
        return place->second;
    }

    void describe(State state, const Value& entry) {
        const std::string name = "state " + names[state];
        require_keys(entry, name, {"duration", "to", "infectiousness"});
        const Parts own{entry.find("duration"),         entry.find("to"),
                        entry.find("infectiousness"),   "the duration of " + name,
                        "the branches of " + name,      "the chance of a branch of " + name,
                        "the infectiousness of " + name};
        parts[state] = own;
        require((own.duration == nullptr) == (own.to == nullptr), name,
                own.to == nullptr ? " has a duration, so it needs to, the state that follows"
                                  : " leads on, so it needs a duration",
                "; a final state has neither");
        if (own.infectiousness != nullptr) {
            may_transmit_ |= is_by_group(*own.infectiousness);
            for_each_option(*own.infectiousness, own.of_infectiousness, [&](const Value& one) {
                require_factor(own.of_infectiousness, number_of(one, own.of_infectiousness));
                may_transmit_ |= number_of(one, own.of_infectiousness) > 0;
            });
        }
        if (own.to != nullptr) {
            for_each_option(*own.duration, own.of_duration,
                            [&](const Value& one) { delay_of(one, own.of_duration); });
            for_each_option(*own.to, own.of_branches,
                            [&](const Value& one) { add_branches(state, own, one); });
            has_open_branches_ |= is_by_group(*own.to) && own.to->find("values") == nullptr;
        }
    }

    void add_branches(State state, const Parts& own, const Value& to) {
        require(to.type == Value::Type::text || !to.keys.empty(), own.of_branches,
                " must be the name of a state, or a table of chances by state");
        for (const std::string& name : to.keys.empty() ? std::vector{to.text} : to.keys) {
            if (name != "S") {
                require_state_name(name);
            }
            const State next = number(name);
            links_[state].push_back(next);
        }
        std::vector<std::optional<double>> chances;
        for (const Value& chance : to.items) {
            for_each_option(chance, own.of_chance, [&](const Value& one) {
                chances.push_back(is_rest(one) ? std::nullopt
                                               : std::optional(chance_in(one, own.of_chance)));
            });
        }
        if (!chances.empty() && !depends_on_groups(to)) {
            const std::string fault = settle_chances(chances);
            require(fault.empty(), own.of_branches, " ", fault);
        }
    }

    void require_no_slips() const {
        const std::vector<std::string> unlisted(names.begin() + static_cast<int>(n_described_),
                                                names.end());
        for (const std::string& name : unlisted) {
            for (const std::string& other : names) {
                require(other == name || !looks_like(name, other), "a branch leads to '", name,
                        "', which looks like a misspelling of '", other,
                        "'; if both are meant, give each an entry, which is empty if it is final");
            }
        }
        const std::vector<bool> reached = reached_from({first_state}, links_);
        for (State state = first_state; state < n_described_ && !has_open_branches_; ++state) {
            if (!reached[state]) {
                reject("state ", names[state], " cannot be reached from ", names[first_state],
                       ", the first state, to which infection leads",
                       unlisted.empty() ? ""
                                        : "; is one of the final states, " +
                                              in_words(unlisted, "or") + ", a misspelling of it?");
            }
        }
    }

    std::map<std::string, State> numbers_;
    Links links_;
    std::size_t n_described_ = 0;
    bool may_transmit_ = false;
    bool has_open_branches_ = false;  // that an attribute names
};

class TableBuilder {
public:
    TableBuilder(const Outline& outline, const People& people) : outline_(outline), kinds_(people) {
        for (const Outline::Parts& own : outline.parts) {
            if (own.to != nullptr) {
                kinds_.add(*own.duration, own.of_duration);
                kinds_.add(*own.to, own.of_branches);
            }
            if (own.infectiousness != nullptr) {
                kinds_.add(*own.infectiousness, own.of_infectiousness);
            }
        }
        require_memory(64.0 * static_cast<double>(kinds_.size() * outline.names.size()),
                       "a disease that differs between this many people");
    }

    StateTable build() && {
        table_.names = outline_.names;
        table_.kinds = kinds_.of_node();
        for (std::size_t kind = 0; kind < kinds_.size(); ++kind) {
            checkpoint_at(kind);
            for (const Outline::Parts& own : outline_.parts) {
                table_.add_row(row_for(own, kind));
            }
            study_paths(kind);
        }
        return std::move(table_);
    }

private:
    StateTable::Row row_for(const Outline::Parts& own, std::size_t kind) {
        StateTable::Row row;
        if (const std::string& what = own.of_infectiousness; own.infectiousness != nullptr) {
            row.infectiousness = number_of(kinds_.pick(*own.infectiousness, kind, what), what);
            require_factor(what, row.infectiousness);
        }
        if (own.to == nullptr) {
            return row;
        }
        const Value& duration = kinds_.pick(*own.duration, kind, own.of_duration);
        const auto [place, is_new] = durations_.try_emplace(&duration, table_.durations.size());
        if (is_new) {
            table_.durations.push_back(delay_of(duration, own.of_duration));
        }
        if (table_.durations[place->second].rate() == 0) {  // as good as final
            return row;
        }
        row.duration = place->second;
        row.first_branch = static_cast<std::uint32_t>(table_.branches.size());
        add_branches(own, kind);
        row.n_branches = static_cast<std::uint32_t>(table_.branches.size()) - row.first_branch;
        return row;
    }

    void add_branches(const Outline::Parts& own, std::size_t kind) {
        const Value& to = kinds_.pick(*own.to, kind, own.of_branches);
        if (to.keys.empty()) {
            table_.branches.push_back({1, outline_.state_called(to.text, own.of_branches)});
            return;
        }
        std::vector<std::optional<double>> chances;
        for (const Value& stated : to.items) {
            const Value& one = kinds_.pick(stated, kind, own.of_chance);
            chances.push_back(is_rest(one) ? std::nullopt
                                           : std::optional(chance_in(one, own.of_chance)));
        }
        if (const std::string fault = settle_chances(chances); !fault.empty()) {
            reject(own.of_branches, " ", fault, kinds_.where(kind));
        }
        double total = 0;
        for (std::size_t i = 0; i < chances.size(); ++i) {
            if (const double chance = chances[i].value_or(0); chance > 0) {
                table_.branches.push_back(
                    {total += chance, outline_.state_called(to.keys[i], own.of_branches)});
            }
        }
        table_.branches.back().up_to = 1;
    }

    void study_paths(std::size_t kind) {
        const auto rows = table_.rows_of(kind);
        Links links(rows.size());
        Links instant(rows.size());
        for (State state = 0; state < rows.size(); ++state) {
            for (const auto& branch : table_.branches_of(rows[state])) {
                links[state].push_back(branch.to);
            }
            if (!links[state].empty() && table_.durations[rows[state].duration].rate() == never) {
                instant[state] = links[state];
            }
        }
        if (links == links_ && instant == instant_) {  // as for the kind before
            return;
        }
        links_ = links;
        instant_ = instant;

        const std::vector<bool> reached = reached_from({first_state}, links);
        table_.is_recurrent |= reached[susceptible_state];
        Links backwards(rows.size());
        std::vector<State> ends;
        bool takes_time = false;
        for (State state = 0; state < rows.size(); ++state) {
            for (const State next : links[state]) {
                backwards[next].push_back(state);
            }
            ends.insert(ends.end(), links[state].empty() ? 1 : 0, state);
            takes_time |= reached[state] && state != susceptible_state && instant[state].empty();
            if (reached[state] && reached_from(instant[state], instant)[state]) {
                refuse_instant_loop(state, kind);
            }
        }
        if (!takes_time) {
            refuse_instant_loop(first_state, kind);
        }
        const std::vector<bool> can_end = reached_from(ends, backwards);
        for (State state = 0; state < rows.size(); ++state) {
            table_.is_endless |= reached[state] && !can_end[state];
        }
    }

    [[noreturn]] void refuse_instant_loop(State state, std::size_t kind) const {
        reject("the loop through state ", outline_.names[state], " takes no time",
               kinds_.where(kind), "; give one of its states a duration above 0");
    }

    const Outline& outline_;
    Kinds kinds_;
    StateTable table_;
    std::map<const Value*, std::uint32_t> durations_;
    Links links_;
    Links instant_;
};

}  // namespace

std::vector<std::string> check_disease(const Value& description) {
    const Outline outline(description);
    if (!depends_on_groups(description)) {
        const People nobody(0, {}, {});
        TableBuilder(outline, nobody).build();
    }
    return outline.names;
}

Model disease_model(const Value& description, const People& people) {
    const Outline outline(description);
    return Model::of_states(outline.transmission.rate(), TableBuilder(outline, people).build());
}

}  // namespace epinet
