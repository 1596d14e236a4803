#include "runtime/float_mode.hpp"

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

namespace tvdenoise::runtime {

FloatModeScope::FloatModeScope() {
  std::feholdexcept(&saved_);
  std::fesetround(FE_TONEAREST);
#ifdef __x86_64__
  constexpr unsigned kFlushDenormals = 0x8040;
  _mm_setcsr(_mm_getcsr() | kFlushDenormals);
#endif
}

FloatModeScope::~FloatModeScope() {
  std::fesetenv(&saved_);
}

}  // namespace tvdenoise::runtime
