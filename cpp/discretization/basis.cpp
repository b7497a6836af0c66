#include "discretization/basis.hpp"

#include <deal.II/base/quadrature_lib.h>

namespace delamx {

const GaussRule& gauss_rule(int points) {
  static const auto rules = [] {
    std::array<GaussRule, 10> result;
    for (unsigned n = 1; n <= result.size(); ++n) {
      const dealii::QGauss<1> unit(n);
      for (unsigned i = 0; i < n; ++i) {
        result[n - 1].points.push_back(2 * unit.point(i)[0] - 1);
        result[n - 1].weights.push_back(2 * unit.weight(i));
      }
    }
    return result;
  }();
  return rules.at(points - 1);
}

}  // namespace delamx
