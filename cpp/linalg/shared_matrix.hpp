#pragma once

#include <memory>

#include "linalg/matrix.hpp"

namespace delamx {

// Copies share one matrix until one of them is written to.
class SharedMatrix {
 public:
  SharedMatrix() = default;
  SharedMatrix(Matrix matrix) : matrix_(std::make_shared<Matrix>(std::move(matrix))) {}

  const Matrix& operator*() const { return *matrix_; }
  const Matrix* operator->() const { return matrix_.get(); }

  Matrix& change() {
    if (matrix_.use_count() > 1) matrix_ = std::make_shared<Matrix>(*matrix_);
    return *matrix_;
  }
  // For a caller that needs none of the present entries.
  Matrix& overwrite() {
    if (matrix_.use_count() != 1) matrix_ = std::make_shared<Matrix>();
    return *matrix_;
  }

 private:
  std::shared_ptr<Matrix> matrix_;
};

}  // namespace delamx
