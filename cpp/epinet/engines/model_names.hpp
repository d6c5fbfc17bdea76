// Which model some named parameters describe. Both command lines and sweeps go by these rules.
#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace epinet {

// Each rate, and the distribution that may stand in for it.
const std::vector<std::pair<std::string, std::string>>& distributions_by_rate();

// The parameters that set the same thing as this one, itself included.
std::vector<std::string> rival_parameters(const std::string& parameter);

// All that the model of this name takes.
std::vector<std::string> model_parameters(std::string_view name);

struct SettledModel {
    std::string name;
    std::map<std::string, double> defaults;  // for what was not given
};

// Without a name, the first model that takes all of `given` is meant. Refuses a set of parameters
// that is incomplete or sets something twice. With `as_flags`, messages spell r0 as --r0.
SettledModel settle_model(std::string_view name, std::span<const std::string> given, bool as_flags);

// Beside a disease from a file, only its rate of transmission may be set.
void require_disease_flags(std::string_view model_name, std::span<const std::string> given);

}  // namespace epinet
