// Compiled once per instruction set, with DELAMX_ISA as its name. Everything here has internal
// linkage and no library header is included, so the linker cannot hand wide code to a narrow
// processor.
#include "kernels/blocks.hpp"
#include "kernels/factorization.hpp"
#include "kernels/failure_index.hpp"
#include "kernels/moves.hpp"
#include "kernels/panels.hpp"
#include "kernels/precision.hpp"
#include "kernels/products.hpp"
#include "kernels/scatter.hpp"
#include "kernels/substitution.hpp"
#include "kernels/table.hpp"
#include "kernels/triangular.hpp"

#define DELAMX_NAME_(isa) #isa
#define DELAMX_NAME(isa) DELAMX_NAME_(isa)

namespace delamx {

extern const LawKernels* const DELAMX_FOR_ISA(law_kernels_);
extern const SubcellKernels DELAMX_FOR_ISA(subcell_kernels_);
extern const Kernels DELAMX_FOR_ISA(kernels_);
const Kernels DELAMX_FOR_ISA(kernels_){
    DELAMX_NAME(DELAMX_ISA),
    &DELAMX_FOR_ISA(subcell_kernels_),
    substitution_kernels<double>,
    substitution_kernels<float>,
    factor,
    subtract_gram,
    add_placed,
    forward,
    backward,
    panel_kernels<double>,
    panel_kernels<float>,
    largest_entry,
    round_to_single,
    add_single,
    dot,
    add_scaled,
    add_product,
    add_block_product,
    raise_to_failure_index,
    &DELAMX_FOR_ISA(law_kernels_),
    largest_move,
};

}  // namespace delamx
