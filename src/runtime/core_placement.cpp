#include "runtime/core_placement.hpp"

#ifdef __linux__
#include <sched.h>
#endif

namespace tvdenoise::runtime {

#ifdef __linux__

int current_core() {
  return sched_getcpu();
}

void leave_core(int core) {
  cpu_set_t allowed;
  if (core < 0 || core != current_core() || sched_getaffinity(0, sizeof allowed, &allowed) != 0) return;
  cpu_set_t others = allowed;
  CPU_CLR(core, &others);
  if (sched_setaffinity(0, sizeof others, &others) == 0) sched_setaffinity(0, sizeof allowed, &allowed);
}

#else

int current_core() {
  return -1;
}

void leave_core(int /*core*/) {}

#endif

}  // namespace tvdenoise::runtime
