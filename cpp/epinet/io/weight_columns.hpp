// Where the strength of a tie comes from.
#pragma once

#include "epinet/io/layout.hpp"

namespace epinet {

// After the id columns are known. Weights that are not asked for are found too, for their zeros.
void choose_weights(Layout& layout, const Sample& sample, const Preamble& preamble,
                    const ReadOptions& options);

}  // namespace epinet
