// The hot loops, as plain functions of plain arrays.
//
// Matrices are column-major with a stride between columns, and symmetric ones use their lower
// triangle alone. Most kernels work on whole vectors, so each column must have `row_padding`
// finite spare entries after its last row. `factor` and `subtract_gram` scribble on those, and
// above the diagonal.
#pragma once

// Appends the name of the instruction set that is being compiled.
#define DELAMX_JOIN_(a, b) a##b
#define DELAMX_JOIN(a, b) DELAMX_JOIN_(a, b)
#define DELAMX_FOR_ISA(prefix) DELAMX_JOIN(prefix, DELAMX_ISA)

namespace delamx {

constexpr int row_padding = 7;
// A block holds this many vectors, interleaved: the same entry of each, then the next.
constexpr int block_size = 8;

// See linalg/panels.hpp. The rows and columns include their padding.
template <class Number>
constexpr int tile_rows = 64 / sizeof(Number);
constexpr int panel_columns = 4;
struct PanelShape {
  int rows, columns;
  bool symmetric;
};

// For the methods of Panels.
template <class Number>
struct PanelKernels {
  using Product = void (*)(const Number* a, PanelShape shape, const Number* x, Number* y);

  Product add_product, add_transposed_product;
  void (*combine_columns)(const Number* a, PanelShape shape, int first, double weight,
                          double next_weight, double* result);
  // C -= factor L S R'
  void (*subtract)(Number* c, PanelShape shape, double factor, const Number* left,
                   const Number* right, int stride, int depth, int negatives);
};

// Consecutive rows of one matrix, from `first`, that stand together in another, from `place`.
struct Run {
  int first, place, size;
};

struct PointArrays {
  int count;
  const double *length, *opening;
  const void* history;
};

// Both include the points' lengths. `forces` returns the energy.
struct LawKernels {
  double (*forces)(const void* law, const PointArrays& points, double* force);
  void (*tangents)(const void* law, const PointArrays& points, double* tangent);
};

// See linalg/kept_factors.hpp.
struct FrontShape {
  long first_entry;
  int first_variable, pivots, size;
  int stride;  // a multiple of 8, as many as it lists variables
};
template <class Number>
struct KeptFronts {
  int count;
  const FrontShape* fronts;
  const int* variables;
  const Number* factors;
  int largest_stride;
  double* scratch;  // twice as long as that
};
template <class Number>
struct SubstitutionKernels {
  void (*forward)(const KeptFronts<Number>& tree, double* x);
  void (*backward)(const KeptFronts<Number>& tree, double* x);
};

struct SubcellKernels;

struct Kernels {
  const char* name;
  const SubcellKernels* subcells;
  SubstitutionKernels<double> with_exact;
  SubstitutionKernels<float> with_rounded;

  // A = L S L' on the first `columns` columns, where S is -1 for the first `negatives` of them
  // and +1 for the rest. Returns false if a pivot has the other sign.
  bool (*factor)(double* a, int stride, int rows, int columns, int negatives);
  // C -= L S L' on the first `columns` columns of C, for an L with `depth` columns.
  void (*subtract_gram)(double* c, int c_stride, int rows, int columns, const double* l,
                        int l_stride, int depth, int negatives);
  // Adds a symmetric matrix, whose rows are these runs in order, to a larger one.
  void (*add_placed)(const double* from, int from_stride, const Run* runs, int count, double* sum,
                     int sum_stride);
  // Substitution with a factor of `columns` columns. x has `rows` entries, and then `row_padding`
  // zeros, which `forward` scribbles on.
  void (*forward)(const double* l, int stride, int rows, int columns, double* x);
  void (*backward)(const double* l, int stride, int rows, int columns, double* x);
  PanelKernels<double> in_double;
  PanelKernels<float> in_single;
  // In magnitude.
  double (*largest_entry)(int size, const double* x);
  // result = factor x, for a factor that brings the largest entry near 1. Tiny ones become 0.
  void (*round_to_single)(int size, const double* x, double factor, float* result);
  // y += factor x
  void (*add_single)(int size, const float* x, double factor, double* y);
  double (*dot)(int size, const double* x, const double* y);
  // result = x + factor y; result may be x.
  void (*add_scaled)(int size, const double* x, double factor, const double* y, double* result);

  // y += A x, for whole columns whose length is a multiple of 8.
  void (*add_product)(const double* a, int rows, int columns, const double* x, double* y);
  // y += factor A x for blocks, where A's entry for output o and input i is
  // a[o * output_step + i * input_step].
  void (*add_block_product)(const double* a, int output_step, int input_step, int outputs,
                            int inputs, double factor, const double* x, double* y);
  // Raises a block of indices to those of three blocks of stresses, by `Body::criterion`.
  void (*raise_to_failure_index)(const double* criterion, const double* stress, double* index);

  // In the order of the variant CohesiveLaw.
  const LawKernels* const* laws;
  // The largest move of a point, relative to what it is allowed: one critical opening, or half
  // its present opening once that is more.
  double (*largest_move)(int points, const double* inverse_critical, const double* opening,
                         const double* step);
};

}  // namespace delamx
