#pragma once

#include "runtime/instruction_set.hpp"

namespace tvdenoise::test {

/// Calls `visit(set)` with each of this processor's instruction sets forced, from the scalar one to the usual
/// one.
template <class Visit>
void for_each_instruction_set(Visit visit) {
  for (const runtime::InstructionSet set : runtime::supported_instruction_sets()) {
    runtime::force_instruction_set(set);
    visit(set);
  }
}

}  // namespace tvdenoise::test
