#pragma once

#include <variant>

#include "laws/bilinear.hpp"
#include "laws/contact.hpp"
#include "laws/dead_load.hpp"
#include "laws/irreversible_xu_needleman.hpp"
#include "laws/xu_needleman.hpp"

namespace delamx {

using CohesiveLaw = std::variant<XuNeedleman, IrreversibleXuNeedleman, Bilinear, Contact, DeadLoad>;

inline int points_per_cell(const CohesiveLaw& law) {
  return std::visit([](const auto& one) { return one.points_per_cell; }, law);
}

}  // namespace delamx
