#pragma once

namespace tvdenoise::runtime {

/// The core that this thread runs on; negative where the system does not tell.
int current_core();

/// If this thread is on `core`, moves it to another that it may use. Its affinity stays as it was.
///
/// A scheduler often starts or wakes a thread on its waker's core, and takes longer to part the two than a
/// small image takes.
void leave_core(int core);

}  // namespace tvdenoise::runtime
