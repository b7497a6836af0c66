#pragma once

#include "solver/preconditioner.hpp"

namespace delamx {

// Looks for a direction in which the energy curves downwards, by the Lanczos method on the
// preconditioned Hessian. Returns whether it found one.
class NegativeCurvature {
 public:
  explicit NegativeCurvature(int springs) : springs_(springs) {}

  bool find(Preconditioner& preconditioner, const std::vector<Tangent>& tangents,
            BulkState& direction);

 private:
  struct Basis {
    Vector closing;
    BulkState response;
  };

  int springs_;
  std::vector<Basis> basis_;  // allocated at the first saddle
};

}  // namespace delamx
