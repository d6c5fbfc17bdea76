#include "epinet/engines/measures.hpp"

#include <utility>

#include "epinet/runtime/require.hpp"
#include "epinet/runtime/spec_text.hpp"

namespace epinet {
namespace {

class Fields {
public:
    Fields(const Value& description, const People* people, std::string_view what,
           const std::vector<std::string>& keys)
        : description_(description), people_(people), what_(what) {
        require_keys(description, what, keys);
    }

    [[nodiscard]] std::optional<double> number(const char* key) const {
        const Value* value = description_.find(key);
        return value == nullptr ? std::nullopt : std::optional(number_of(*value, key));
    }
    [[nodiscard]] std::string text(const char* key, const char* otherwise) const {
        const Value* value = description_.find(key);
        return value == nullptr ? otherwise : text_of(*value, key);
    }
    [[nodiscard]] std::vector<std::string> names(const char* key) const {
        const Value* value = description_.find(key);
        return value == nullptr ? std::vector<std::string>() : texts_of(*value, key);
    }
    [[nodiscard]] std::vector<Node> among() const {
        const Value* value = description_.find("among");
        return value == nullptr || people_ == nullptr ? std::vector<Node>()
                                                      : members(*value, *people_);
    }

    [[nodiscard]] PerNode<double> shares(const char* key) const {
        const Value* value = description_.find(key);
        return value == nullptr ? 1.0 : numbers_by_group(*value, people_, key);
    }
    [[nodiscard]] PerNode<Delay> delays(const char* key) const {
        const Value* value = description_.find(key);
        return value == nullptr ? Delay::fixed(0) : delays_by_group(*value, people_, key);
    }
    void need(const char* key, const char* meaning) const {
        require(description_.find(key) != nullptr, what_, " needs ", key, ", ", meaning);
    }

private:
    const Value& description_;
    const People* people_;
    std::string_view what_;
};

Value list_from(std::string_view text) {
    Value list{Value::Type::list};
    for (std::size_t start = 0, end = 0; end < text.size(); start = end + 1) {
        end = std::min(text.find('/', start), text.size());
        list.items.push_back(Value::of(std::string(text.substr(start, end - start))));
    }
    return list;
}

}  // namespace

Vaccination vaccination_from(const Value& description, const People* people) {
    const Fields fields(description, people, "a vaccination",
                        {"coverage", "strategy", "efficacy", "leaky", "among", "start", "per_day"});
    const std::string leaky = fields.text("leaky", "0");
    require(leaky == "0" || leaky == "1", "leaky must be true or false, got ", leaky);
    return {.coverage = fields.number("coverage").value_or(0),
            .strategy = parse_strategy(fields.text("strategy", "random")),
            .efficacy = fields.number("efficacy").value_or(1),
            .leaky = leaky == "1",
            .among = fields.among(),
            .start = fields.number("start").value_or(0),
            .per_day = fields.number("per_day").value_or(never)};
}

Change change_from(const Value& description, const People* people) {
    const Fields fields(description, people, "a change",
                        {"time", "cases", "after", "factor", "among", "graph"});
    Change change{.time = fields.number("time"), .after = fields.number("after")};
    if (const Value* cases = description.find("cases")) {
        change.cases = parse_count("cases", text_of(*cases, "cases"));
    }
    const Value* factor = description.find("factor");
    const bool has_group = description.find("among") != nullptr;
    require(factor != nullptr || !has_group,
            "among says whose factor is set, so it needs a factor");
    if (factor == nullptr || (factor->keys.empty() && !has_group)) {
        change.factor = fields.number("factor");
        return change;
    }
    const auto scale = [&](const Value& value, const std::string& layer) {
        change.scalings.push_back(
            {numbers_by_group(value, people, "factor"), layer, fields.among()});
    };
    if (factor->keys.empty() || is_by_group(*factor)) {
        scale(*factor, "");
        return change;
    }
    for (std::size_t i = 0; i < factor->keys.size(); ++i) {
        require(!factor->keys[i].empty(), "a factor by layer needs the name of each layer");
        scale(factor->items[i], factor->keys[i]);
    }
    return change;
}

Isolation isolation_from(const Value& description, const People* people) {
    const Fields fields(description, people, "isolation", {"share", "delay"});
    return {.shares = fields.shares("share"), .delays = fields.delays("delay")};
}

Testing testing_from(const Value& description, const People* people) {
    const Fields fields(description, people, "testing",
                        {"on", "every", "share", "sensitivity", "delay", "isolation", "detects",
                         "layers", "start", "end"});
    fields.need("isolation", "the time for which those who test positive are isolated");
    return {.on = fields.names("on"),
            .every = fields.number("every").value_or(0),
            .share = fields.shares("share"),
            .sensitivity = fields.shares("sensitivity"),
            .delay = fields.delays("delay"),
            .isolation = fields.delays("isolation"),
            .detects = fields.names("detects"),
            .layers = fields.names("layers"),
            .start = fields.number("start"),
            .end = fields.number("end").value_or(never)};
}

Tracing tracing_from(const Value& description, const People* people) {
    const Fields fields(
        description, people, "tracing",
        {"share", "delay", "quarantine", "layers", "along", "start", "end", "lookback"});
    fields.need("quarantine", "the time for which contacts are quarantined");
    return {.share = fields.shares("share"),
            .delay = fields.delays("delay"),
            .quarantine = fields.delays("quarantine"),
            .layers = fields.names("layers"),
            .along = fields.names("along"),
            .start = fields.number("start").value_or(0),
            .end = fields.number("end").value_or(never),
            .lookback = fields.number("lookback").value_or(never)};
}

Value parse_among(std::string_view text) {
    const std::size_t colon = text.find(':');
    require(colon != std::string_view::npos && colon + 1 < text.size(),
            "among as text must be an attribute and a group, as in age:65+, got '", text, "'");
    Value among;
    among.add(std::string(text.substr(0, colon)), list_from(text.substr(colon + 1)));
    return among;
}

Value parse_measure(std::string_view text) {
    constexpr std::string_view graph_key = "graph=";
    const std::size_t graph_at = std::min(text.find(graph_key), text.size());
    const Settings settings(text.substr(0, graph_at));
    Value description;
    for (const auto& [name, value] : settings.all()) {
        std::string key = name;
        std::ranges::replace(key, '-', '_');
        const std::string word = canonical_name(value);
        if (key == "among") {
            description.add(key, parse_among(value));
        } else if (key == "on" || key == "detects" || key == "layers" || key == "along") {
            description.add(key, list_from(value));
        } else if (key == "leaky" && (word == "true" || word == "false")) {
            description.add(key, Value::of(word == "true" ? 1 : 0));
        } else if (key == "factor" && settings.has("layer")) {
            Value& by_layer = description.add(key, {});
            for (const Value& layer : list_from(settings.text("layer")).items) {
                by_layer.add(layer.text, Value::of(settings.real(key)));
            }
        } else if (key != "layer" || !settings.has("factor")) {
            const std::optional<double> number = as_real(value);
            description.add(key, number ? Value::of(*number) : Value::of(std::string(value)));
        }
    }
    if (graph_at + graph_key.size() < text.size()) {
        description.add("graph", Value::of(std::string(text.substr(graph_at + graph_key.size()))));
    }
    return description;
}

}  // namespace epinet
