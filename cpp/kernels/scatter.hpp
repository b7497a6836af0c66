// Adds a small symmetric matrix into a larger one. For kernels/build.cpp alone.
#pragma once

#include "kernels/lanes.hpp"
#include "kernels/table.hpp"

namespace delamx {
namespace {

// Reads and rewrites up to a vector beyond the end.
inline void add_run(const double* from, int size, double* to) {
  int i = 0;
  for (; i + width <= size; i += width) store(to + i, load(to + i) + load(from + i));
  if (i == size) return;
  Lanes lane;
  for (int k = 0; k < width; ++k) lane[k] = k;
  store(to + i, load(to + i) + (lane < static_cast<double>(size - i) ? load(from + i) : Lanes{}));
}

void add_placed(const double* from, int from_stride, const Run* runs, int count, double* sum,
                int sum_stride) {
  for (const Run* own = runs; own != runs + count; ++own) {
    const double* columns = from + Index{own->first} * from_stride;
    double* to = sum + Index{own->place} * sum_stride;
    for (int j = 0; j < own->size; ++j)
      add_run(columns + Index{j} * from_stride + own->first + j, own->size - j,
              to + Index{j} * sum_stride + own->place + j);
    for (const Run* other = own + 1; other != runs + count; ++other) {
      const double* block = columns + other->first;
      if (other->place > own->place) {
        for (int j = 0; j < own->size; ++j)
          add_run(block + Index{j} * from_stride, other->size,
                  to + Index{j} * sum_stride + other->place);
        continue;
      }
      double* mirrored = sum + Index{other->place} * sum_stride + own->place;
      for (int i = 0; i < other->size; ++i, mirrored += sum_stride)
        for (int j = 0; j < own->size; ++j) mirrored[j] += block[Index{j} * from_stride + i];
    }
  }
}

}  // namespace
}  // namespace delamx
