#include "epinet/engines/model_names.hpp"

#include <algorithm>

#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

using Names = std::vector<std::string>;

struct ModelForm {
    std::string_view name;
    std::string_view title;
    Names required;
    bool has_r0 = false;

    [[nodiscard]] Names parameters() const {
        Names all;
        for (const std::string& one : required) {
            for (const std::string& rival : rival_parameters(one)) {
                if (has_r0 || rival != "r0") {
                    all.push_back(rival);
                }
            }
        }
        all.insert(all.end(), has_r0 ? 1 : 0, "r0_method");
        return all;
    }
};

const std::vector<ModelForm>& model_forms() {
    static const std::vector<ModelForm> forms{
        {"sir", "SIR", {"tau", "gamma"}, true},
        {"si", "SI", {"tau"}},
        {"seir", "SEIR", {"tau", "sigma", "gamma"}, true},
        {"sis", "SIS", {"tau", "gamma"}},
        {"sirs", "SIRS", {"tau", "gamma", "omega"}},
        {"reed-frost", "ReedFrost", {"p"}},
        {"discrete-sir", "DiscreteSIR", {"p", "recovery"}},
        {"max-bound", "MaxBound", {"c"}},
    };
    return forms;
}

const ModelForm& form_named(std::string_view name) {
    std::string names;
    for (const ModelForm& form : model_forms()) {
        if (form.name == name) {
            return form;
        }
        names += concat(names.empty() ? "" : ", ", form.name);
    }
    reject("model must be one of ", names, ", got '", name, "'");
}

bool has(std::span<const std::string> names, const std::string& name) {
    return std::ranges::find(names, name) != names.end();
}

std::string spelt(std::span<const std::string> names, std::string_view joint, bool as_flags) {
    std::string text;
    for (std::string name : names) {
        std::ranges::replace(name, '_', as_flags ? '-' : '_');
        text += concat(text.empty() ? "" : joint, as_flags ? "--" : "", name);
    }
    return text;
}

const ModelForm& form_for(std::string_view name, std::span<const std::string> given,
                          bool as_flags) {
    const auto takes_all = [&](const ModelForm& form) {
        const Names allowed = form.parameters();
        return std::ranges::all_of(given, [&](const auto& one) { return has(allowed, one); });
    };
    if (!name.empty()) {
        const ModelForm& form = form_named(name);
        require(takes_all(form), form.title, " takes ", spelt(form.parameters(), ", ", as_flags),
                ", got ", spelt(given, ", ", as_flags));
        return form;
    }
    require(!given.empty(), "choose a model, such as --tau 0.3 --gamma 1, --r0 2 or --p 0.2");
    const auto found = std::ranges::find_if(model_forms(), takes_all);
    require(found != model_forms().end(), "no model takes ", spelt(given, ", ", as_flags),
            " together");
    return *found;
}

}  // namespace

const std::vector<std::pair<std::string, std::string>>& distributions_by_rate() {
    static const std::vector<std::pair<std::string, std::string>> pairs{
        {"tau", "transmission_time"},
        {"sigma", "latent_period"},
        {"gamma", "infectious_period"},
        {"omega", "immune_period"}};
    return pairs;
}

Names rival_parameters(const std::string& parameter) {
    for (const auto& [rate, distribution] : distributions_by_rate()) {
        Names rivals{rate, distribution};
        rivals.insert(rivals.end(), rate == "tau" ? 1 : 0, "r0");
        if (has(rivals, parameter)) {
            return rivals;
        }
    }
    return {parameter};
}

Names model_parameters(std::string_view name) { return form_named(name).parameters(); }

SettledModel settle_model(std::string_view name, std::span<const std::string> given,
                          bool as_flags) {
    const std::map<std::string, double> defaults{{"gamma", 1}, {"c", 3}};
    const ModelForm& form = form_for(name, given, as_flags);
    SettledModel settled{std::string(form.name), {}};
    for (const std::string& parameter : form.required) {
        Names ways = rival_parameters(parameter);
        std::erase_if(ways, [&](const auto& way) { return !has(form.parameters(), way); });
        Names stated = ways;
        std::erase_if(stated, [&](const auto& way) { return !has(given, way); });
        if (stated.size() > 1) {
            reject("give ", spelt(std::span(stated).first(2), " or ", as_flags), ", not both");
        }
        if (stated.empty()) {
            require(defaults.contains(parameter), form.title, " needs ",
                    spelt(ways, " or ", as_flags));
            settled.defaults[parameter] = defaults.at(parameter);
        }
    }
    require(has(given, "r0") || !has(given, "r0_method"),
            spelt(Names{"r0_method", "r0"}, " needs ", as_flags));
    return settled;
}

void require_disease_flags(std::string_view model_name, std::span<const std::string> given) {
    require(model_name.empty(), "give --model or --disease, not both");
    const Names allowed{"tau", "r0", "r0_method"};
    require(std::ranges::all_of(given, [&](const auto& one) { return has(allowed, one); }),
            "--disease takes ", spelt(allowed, ", ", true), ", got ", spelt(given, ", ", true));
    require(!has(given, "tau") || !has(given, "r0"), "give --tau or --r0, not both");
    require(has(given, "r0") || !has(given, "r0_method"), "--r0-method needs --r0");
}

}  // namespace epinet
