// Quadrature over part of a cell, by moment fitting: the points are the cell's 5 x 5 Gauss points,
// and the weights make the rule exact on that part for polynomials of degree 4 in each direction,
// which covers the stiffness of quadratic elements. Weights add and subtract like the parts.
#pragma once

#include <array>

#include "geometry/ellipse.hpp"

namespace delamx {

constexpr int cut_points = 5;

// Row by row, in the cell's local coordinates: a whole cell's add up to 4.
using CutWeights = std::array<double, cut_points * cut_points>;

// The part of the cell between two heights.
CutWeights strip_weights(const Box& cell, double bottom, double top);
// The part of that strip inside the ellipse.
CutWeights ellipse_weights(const Box& cell, double bottom, double top, const Ellipse& ellipse);

double area_share(const CutWeights& weights);

}  // namespace delamx
