#include "model_choice.hpp"

#include <unistd.h>

#include <set>
#include <string_view>
#include <utility>
#include <vector>

#include "epinet/runtime/require.hpp"

namespace epinet::app {
namespace {

struct ModelForm {
    std::string_view name;
    std::set<std::string> parameters;
};

// Without --model, the first that has all the parameters given is meant.
const std::vector<ModelForm>& model_forms() {
    static const std::vector<ModelForm> forms{
        {"sir", {"tau", "gamma"}},           {"si", {"tau"}},
        {"seir", {"tau", "sigma", "gamma"}}, {"sis", {"tau", "gamma"}},
        {"sirs", {"tau", "gamma", "omega"}}, {"reed-frost", {"p"}},
        {"discrete-sir", {"p", "recovery"}}, {"max-bound", {"c"}},
    };
    return forms;
}

}  // namespace

const std::map<std::string, std::string>& rates_by_law() {
    static const std::map<std::string, std::string> rates{{"transmission-time", "tau"},
                                                          {"latent-period", "sigma"},
                                                          {"infectious-period", "gamma"},
                                                          {"immune-period", "omega"}};
    return rates;
}

void ModelChoice::settle() {
    require(!name.empty() || !parameters.empty() || !laws.empty(),
            "choose a model, such as --tau 0.3 --gamma 1, --r0 2 or --p 0.2");
    require(!r0_method || parameters.contains("r0"), "--r0-method needs --r0");
    std::string flags = name.empty() ? "" : " --model " + name;
    std::map<std::string, std::string> given;
    const auto note = [&](const std::string& flag, const std::string& parameter) {
        const auto [earlier, is_new] = given.emplace(parameter, flag);
        require(is_new, "give --", earlier->second, " or --", flag, ", not both");
        flags += " --" + flag;
    };
    for (const auto& [flag, value] : parameters) {
        note(flag, flag == "r0" ? "tau" : flag);
    }
    for (const auto& [flag, text] : laws) {
        note(flag, rates_by_law().at(flag));
    }

    for (const ModelForm& form : model_forms()) {
        std::set<std::string> missing = form.parameters;
        std::size_t n_used = 0;
        for (const auto& [parameter, flag] : given) {
            n_used += missing.erase(parameter);
        }
        auto completed = parameters;
        for (const auto& [parameter, value] : {std::pair("gamma", 1), std::pair("c", 3)}) {
            if (missing.erase(parameter) > 0) {
                completed[parameter] = value;
            }
        }
        if (n_used == given.size() && missing.empty() && (name.empty() || name == form.name)) {
            name = form.name;
            parameters = std::move(completed);
            return;
        }
    }
    reject("no model is given by", flags, "; see --help");
}

Delay ModelChoice::stage(const std::string& law) const {
    const std::string& rate = rates_by_law().at(law);
    return laws.contains(law) ? Delay::parse(laws.at(law), "--" + law)
                              : Delay::exponential(parameters.at(rate), rate);
}

Model ModelChoice::build(const Graph& graph) {
    if (name == "max-bound") {
        return Model::max_bound(static_cast<std::uint64_t>(parameters.at("c")));
    }
    if (parameters.contains("p")) {
        return Model::discrete_sir(parameters.at("p"),
                                   name == "reed-frost" ? 1 : parameters.at("recovery"));
    }
    const Delay infectious = name == "si" ? Delay::exponential(0) : stage("infectious-period");
    if (const auto r0 = parameters.extract("r0")) {
        require(name == "sir" || name == "seir", "--r0 is defined for sir and seir, not ", name);
        const R0Method method = r0_method.value_or(R0Method::degrees);
        const auto [tau, caution] = rate_for_r0(r0.mapped(), method, infectious, graph);
        parameters["tau"] = tau;
        remarks = {caution};
        // The check takes some simulations, so only a person at a terminal gets it.
        if (isatty(STDERR_FILENO) == 1) {
            const Model without_latency = Model::continuous({Delay::exponential(tau), infectious});
            const R0Check check = check_r0(r0.mapped(), method, without_latency, graph);
            remarks.push_back(check.fact + (check.advice.empty() ? "" : " " + check.advice));
        }
        std::erase(remarks, "");
    }
    Stages stages{stage("transmission-time"), infectious};
    if (name == "seir") {
        stages.latent = stage("latent-period");
    } else if (name == "sis" || name == "sirs") {
        stages.immune = name == "sis" ? Delay::fixed(0) : stage("immune-period");
    }
    return Model::continuous(stages);
}

}  // namespace epinet::app
