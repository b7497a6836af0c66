#pragma once

#include <variant>

#include "laws/bilinear.hpp"
#include "laws/contact.hpp"
#include "laws/irreversible_xu_needleman.hpp"
#include "laws/xu_needleman.hpp"

namespace delamx {

using CohesiveLaw = std::variant<XuNeedleman, IrreversibleXuNeedleman, Bilinear, Contact>;

}  // namespace delamx
