#include "solvers/kernels.hpp"

#include "runtime/instruction_set.hpp"

namespace tvdenoise::solvers {

const Kernels& kernels() {
  switch (runtime::instruction_set()) {
#ifdef __x86_64__
    case runtime::InstructionSet::avx512:
      return kernels_avx512;
    case runtime::InstructionSet::avx2:
      return kernels_avx2;
#endif
    case runtime::InstructionSet::scalar:
      return kernels_scalar;
    default:
      return kernels_baseline;
  }
}

}  // namespace tvdenoise::solvers
