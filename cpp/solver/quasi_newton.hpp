// Limited-memory BFGS (Nocedal 1980) on top of the preconditioner.
#pragma once

#include <vector>

#include "solver/preconditioner.hpp"

namespace delamx {

class QuasiNewton {
 public:
  QuasiNewton(int springs, int memory)
      : pairs_(memory, Pair{BulkState(springs), Vector(2 * springs)}), reduced_(2 * springs) {}

  void forget() { count_ = 0; }

  // Remembers that `length` times `direction` changed the gradient as given.
  void learn(double length, const BulkState& direction, const Vector& before, const Vector& after) {
    kernels().add_scaled(static_cast<int>(after.size()), after.data(), -1, before.data(),
                         reduced_.data());
    const double curvature = dot(direction.opening, reduced_);
    if (!(curvature > 0)) return;
    newest_ = (newest_ + 1) % size();
    count_ = std::min(count_ + 1, size());
    Pair& pair = pairs_[newest_];
    pair.direction = direction;
    pair.change.swap(reduced_);
    pair.length = length;
    pair.curvature = curvature;
  }

  void descend(Preconditioner& preconditioner, const Vector& gradient, BulkState& step) {
    reduced_ = gradient;
    for (int age = 0; age < count_; ++age) {
      Pair& pair = at(age);
      pair.share = dot(pair.direction.opening, reduced_) / pair.curvature;
      add_scaled(reduced_, -pair.share, pair.change);
    }
    preconditioner.descend(reduced_, step);
    for (int age = count_ - 1; age >= 0; --age) {
      const Pair& pair = at(age);
      step.add(-pair.length * pair.share - dot(pair.change, step.opening) / pair.curvature,
               pair.direction);
    }
  }

 private:
  struct Pair {
    BulkState direction;
    Vector change;
    double length = 0, curvature = 0, share = 0;
  };

  int size() const { return static_cast<int>(pairs_.size()); }
  Pair& at(int age) { return pairs_[(newest_ - age + size()) % size()]; }

  std::vector<Pair> pairs_;
  Vector reduced_;
  int newest_ = 0, count_ = 0;
};

}  // namespace delamx
