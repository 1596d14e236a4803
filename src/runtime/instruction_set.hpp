#pragma once

#include <vector>

namespace tvdenoise::runtime {

/// `scalar` is the reference that tests hold the others to; `baseline` is what every processor has.
enum class InstructionSet { scalar, baseline, avx2, avx512 };

/// Those that this processor runs, from the slowest to the fastest.
std::vector<InstructionSet> supported_instruction_sets();

/// The fastest, unless a test has forced another.
InstructionSet instruction_set();
void force_instruction_set(InstructionSet set);

#ifdef __x86_64__
template <class Loops>
[[gnu::target("avx512f,avx512dq,avx512vl,avx512bw,avx2,fma"), gnu::flatten]] void run_with_avx512(
    Loops loops) {
  loops();
}

template <class Loops>
[[gnu::target("avx2,fma"), gnu::flatten]] void run_with_avx2(Loops loops) {
  loops();
}
#endif

/// Compiles the plain loops in a lambda once for each instruction set, and runs the current one's. The
/// sanitiser's checks keep loops scalar, so there one copy serves.
template <class Loops>
void vectorised(Loops loops) {
#if defined(__x86_64__) && !defined(__SANITIZE_ADDRESS__)
  if (instruction_set() == InstructionSet::avx512) return run_with_avx512(loops);
  if (instruction_set() == InstructionSet::avx2) return run_with_avx2(loops);
#endif
  loops();
}

template <class Table>
const Table& current_table(const Table& scalar, const Table& baseline, const Table& avx2,
                           const Table& avx512) {
  const InstructionSet set = instruction_set();
  if (set == InstructionSet::avx512) return avx512;
  if (set == InstructionSet::avx2) return avx2;
  return set == InstructionSet::scalar ? scalar : baseline;
}

}  // namespace tvdenoise::runtime

// A source in a folder named `kernels` is compiled once for each instruction set, and defines a table of
// functions named TVDENOISE_KERNELS in a namespace of its own. There, this is the table to call.
#ifdef __x86_64__
#define TVDENOISE_CURRENT_KERNELS \
  runtime::current_table(kernels_scalar, kernels_baseline, kernels_avx2, kernels_avx512)
#else
#define TVDENOISE_CURRENT_KERNELS \
  runtime::current_table(kernels_scalar, kernels_baseline, kernels_baseline, kernels_baseline)
#endif
