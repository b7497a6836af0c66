#pragma once

#include <memory>

namespace delamx {

// Copies share one value until one of them is written to.
template <class T>
class Shared {
 public:
  Shared() = default;
  Shared(T value) : value_(std::make_shared<T>(std::move(value))) {}

  const T& operator*() const { return *value_; }
  const T* operator->() const { return value_.get(); }

  T& change() {
    if (value_.use_count() > 1) value_ = std::make_shared<T>(*value_);
    return *value_;
  }
  // For a caller that needs nothing of the present value.
  T& overwrite() {
    if (value_.use_count() != 1) value_ = std::make_shared<T>();
    return *value_;
  }

 private:
  std::shared_ptr<T> value_;
};

}  // namespace delamx
