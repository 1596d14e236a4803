#pragma once
#include <cstdlib>
namespace tvdenoise::solvers { inline double tune(const char* n, double v) { const char* e = getenv(n); return e ? atof(e) : v; } }
