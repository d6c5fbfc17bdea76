// Files that would parse as an edge list and give the wrong graph. To refuse is to throw
// ParseError.
#pragma once

#include <span>
#include <string_view>

#include "epinet/io/layout.hpp"

namespace epinet {

// The file may well be sound, but it needs another reader.
class OtherFormat : public ParseError {
public:
    using ParseError::ParseError;
};

// In any letter case, and also before .gz.
bool has_ending(std::string_view file_name, std::string_view ending);

void refuse_other_formats(std::span<const NumberedLine> rows, const ReadOptions& options);
void refuse_matrix(const Row& header, const Sample& sample);
void refuse_lists_in_cells(const Layout& layout, const Sample& sample);

}  // namespace epinet
