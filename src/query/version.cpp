#include "sumout/sumout.hpp"

namespace sumout {

std::string_view version() { return SUMOUT_VERSION; }

}  // namespace sumout
