#include "epinet/io/header_words.hpp"

#include <algorithm>
#include <array>
#include <span>
#include <utility>

#include "epinet/io/header_names.hpp"
#include "epinet/io/words.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

using NamePair = std::pair<std::string_view, std::string_view>;

constexpr std::size_t most_named_columns = 500;

constexpr std::array<NamePair, 25> usual_id_names{{
    {"source", "target"},
    {"from", "to"},
    {"src", "dst"},
    {"src", "dest"},
    {"src", "trg"},
    {"source", "destination"},
    {"origin", "destination"},
    {"fromnodeid", "tonodeid"},
    {"fromid", "toid"},
    {"fromnode", "tonode"},
    {"sourceid", "targetid"},
    {"sender", "receiver"},
    {"sender", "recipient"},
    {"ego", "alter"},
    {"infector", "infectee"},
    {"case", "contact"},
    {"person", "contact"},
    {"tail", "head"},
    {"i", "j"},
    {"u", "v"},
    {"who", "whom"},
    {"caller", "callee"},
    {"nodea", "nodeb"},
    {"ida", "idb"},
    {"persona", "personb"},
}};

struct Vocabulary {
    WordSet first_end{
        "1 a i x from source src origin ego sender infector case index participant part "
        "respondent reporter"};
    WordSet second_end{
        "2 b j y to target dst dest destination alter receiver recipient infectee contact cont "
        "partner other friend"};
    WordSet fillers{"id ids no nr num number code of the"};
    WordSet partners{
        "friend friends contact partner alter nominee nomination neighbour neighbor choice"};
    WordSet kinds{
        "patient nurse doctor staff hcw teacher student pupil male female man woman men women "
        "client worker resident visitor host vector"};
    WordSet people{
        "person people node vertex name user actor individual ind member participant respondent "
        "subject badge tag sensor device animal author employee attendee child pid ego who whom "
        "case source target from to infector infectee infected by sender receiver recipient"};
    WordSet homes{"household hh hhid hid house home family fam compound dwelling"};
    WordSet groups{
        "group event place location venue site school class classroom workplace work office ward "
        "room club team meeting party gathering course organisation organization company "
        "affiliation village cluster farm herd market hospital facility movie film paper project "
        "committee board church restaurant flight bar item activity session section occasion org "
        "pen"};
    WordSet starts{"start begin onset started entry tstart starttime"};
    WordSet ends{"end stop terminus finish ended until exit tend endtime"};
    WordSet times{
        "t time timestamp datetime date day week month year hour when wave round step timestep"};
    WordSet ties{"tie ties link linked edge connected met contacts freq frequency n"};
    WordSet attributes{
        "age sex gender role status type kind relation relationship duration minutes seconds "
        "hours distance lat lon latitude longitude setting colour color rssi layer"};
    WordSet rows{"index idx row rows rowid rownames unnamed level record obs serial"};
    WordSet made_up{"v x var col column field"};
};

const Vocabulary& vocabulary() {
    static const Vocabulary words;
    return words;
}

bool is_numeral(const std::string& word) { return is_digit(word[0]); }

Topic topic_of_words(Words words) {
    const Vocabulary& known = vocabulary();
    std::erase_if(words,
                  [&](const auto& word) { return is_numeral(word) || known.fillers.has(word); });
    if (words.empty()) {
        return Topic::person;
    }
    if (known.attributes.has_any(words)) {
        return Topic::attribute;
    }
    if (known.times.has_any(words) || known.starts.has_any(words) || known.ends.has_any(words)) {
        return Topic::time;
    }
    // The last noun decides: a household member is a person, and a contact's household is not.
    for (std::size_t i = words.size(); i-- > 0;) {
        const std::string& word = words[i];
        if (known.homes.has(word) || known.groups.has(word)) {
            return known.homes.has(word) ? Topic::home : Topic::group;
        }
        if (std::ranges::count(weight_names(), word) > 0 || known.ties.has(word)) {
            return Topic::tie;
        }
        if (known.people.has(word) || known.kinds.has(word) || known.partners.has(word)) {
            return Topic::person;
        }
        if (word.size() > 1) {
            break;
        }
    }
    if (words.size() == 1 && known.made_up.has(words[0])) {
        return Topic::made_up;
    }
    return known.rows.has(words[0]) ? Topic::row_number : Topic::unknown;
}

// A name without the word that says which end of the edge it is about.
struct Stem {
    Words words;
    std::string marker;
    bool is_second = false;
};

Stem stem_of(std::string_view name) {
    Stem stem{words_of(name), ""};
    for (std::size_t i = stem.words.size(); i-- > 0;) {
        stem.is_second = vocabulary().second_end.has(stem.words[i]);
        if (stem.is_second || vocabulary().first_end.has(stem.words[i])) {
            stem.marker = stem.words[i];
            stem.words.erase(stem.words.begin() + static_cast<std::ptrdiff_t>(i));
            break;
        }
    }
    return stem;
}

bool are_twins(const Stem& first, const Stem& second) {
    return !first.is_second && second.is_second && first.words == second.words &&
           !(first.marker.empty() && first.words.empty());
}

}  // namespace

Topic topic_of(std::string_view name) {
    const Words words = words_of(name);
    if (std::ranges::all_of(words, is_numeral)) {
        return words.empty() || name.starts_with("...") ? Topic::row_number : Topic::made_up;
    }
    return topic_of_words(words);
}

std::vector<Twins> twin_columns(const Row& header) {
    const std::size_t width = std::min(header.size(), most_named_columns);
    std::vector<Twins> found;
    std::vector<bool> is_taken(width);
    const auto add = [&](std::size_t first, std::size_t second, Topic topic) {
        if (first < width && second < width && !is_taken[first] && !is_taken[second]) {
            is_taken[first] = is_taken[second] = true;
            found.push_back({{first, second}, topic});
        }
    };
    Row plain;
    std::vector<Stem> stems;
    for (std::size_t i = 0; i < width; ++i) {
        plain.push_back(plain_name(header[i]));
        stems.push_back(stem_of(header[i]));
    }
    const auto place = [&](std::string_view name) {
        return static_cast<std::size_t>(std::ranges::find(plain, name) - plain.begin());
    };
    for (const auto& [first, second] : usual_id_names) {
        add(place(first), place(second), Topic::person);
    }
    for (std::size_t i = 0; i < width; ++i) {
        for (std::size_t j = 0; j < width; ++j) {
            // The same name twice, which pandas and R tell apart by adding .1.
            if (i < j && width > 3 && !header[i].empty() &&
                (header[j] == header[i] || header[j] == header[i] + ".1")) {
                add(i, j, topic_of(header[i]));
            }
            if (are_twins(stems[i], stems[j])) {
                const bool says_little = stems[i].words.empty() && stems[i].marker.size() == 1;
                add(i, j, says_little ? Topic::made_up : topic_of_words(stems[i].words));
            }
        }
    }
    return found;
}

bool are_usual_id_names(std::string_view first, std::string_view second) {
    // Single letters are left out, since they may well be nodes.
    static const WordSet names(
        "source target from to src dst sender receiver ego alter infector infectee who whom");
    return names.has(first) && names.has(second) &&
           !twin_columns({Row{std::string(first), std::string(second)}}).empty();
}

bool reads_like_header(const Row& row) {
    const auto is_telling = [&](const Twins& twins) {
        const Words words = words_of(row[twins.columns.first]);
        if (std::ranges::all_of(words, is_numeral)) {
            return false;
        }
        return twins.topic == Topic::unknown ? words.size() > 1 && words[0].size() > 2 &&
                                                   is_small_letter(row[twins.columns.first][0])
                                             : twins.topic != Topic::made_up || words.size() > 1;
    };
    const auto is_known = [](const std::string& name) {
        return !starts_with_number(name) && name.size() > 1 && topic_of(name) != Topic::unknown &&
               std::ranges::any_of(name, is_letter);
    };
    const auto n_known = static_cast<std::size_t>(std::ranges::count_if(row, is_known));
    return std::ranges::any_of(twin_columns(row), is_telling) ||
           (n_known >= 2 && 3 * n_known >= 2 * row.size() &&
            std::ranges::none_of(row, starts_with_number));
}

std::vector<std::size_t> numbered_columns(const Row& header) {
    const std::size_t width = std::min(header.size(), most_named_columns);
    std::vector<Words> names;
    std::ranges::transform(std::span(header).first(width), std::back_inserter(names), words_of);
    for (std::size_t first = 0; first < width; ++first) {
        Words wanted = names[first];
        const auto number = std::ranges::find(wanted, "1");
        const Topic topic = topic_of(header[first]);
        if (number == wanted.end() || (topic != Topic::person && topic != Topic::unknown)) {
            continue;
        }
        std::vector<std::size_t> run;
        for (auto found = names.begin();
             (found = std::ranges::find(names, wanted)) != names.end();) {
            run.push_back(static_cast<std::size_t>(found - names.begin()));
            *number = concat(run.size() + 1);
        }
        if (run.size() > 1) {
            return run;
        }
    }
    return {};
}

bool names_a_partner(std::string_view name) {
    return vocabulary().partners.has_any(words_of(name));
}

bool names_an_infector(std::string_view name) {
    static const WordSet words("infector infected parent index by");
    return words.has_any(words_of(name));
}

bool name_two_kinds(std::string_view first, std::string_view second) {
    const auto kind_in = [](std::string_view name) {
        std::string kind;
        for (const std::string& word : words_of(name)) {
            const Vocabulary& known = vocabulary();
            kind += known.kinds.has(word) || known.groups.has(word) || known.homes.has(word) ? word
                                                                                             : "";
        }
        return kind;
    };
    return !kind_in(first).empty() && !kind_in(second).empty() && kind_in(first) != kind_in(second);
}

bool names_an_end(std::string_view name) { return vocabulary().ends.has_any(words_of(name)); }

std::optional<ColumnPair> named_start_and_end(const Row& header) {
    const auto place = [&](const WordSet& words) {
        const auto found = std::ranges::find_if(
            header, [&](const std::string& name) { return words.has_any(words_of(name)); });
        return static_cast<std::size_t>(found - header.begin());
    };
    const ColumnPair columns{place(vocabulary().starts), place(vocabulary().ends)};
    const bool has_both = std::max(columns.first, columns.second) < header.size();
    return has_both && columns.first != columns.second ? std::optional(columns) : std::nullopt;
}

}  // namespace epinet
