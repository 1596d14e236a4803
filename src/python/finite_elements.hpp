#pragma once

#include <pybind11/pybind11.h>

namespace tvdenoise::python {

/// Adds the functions behind solve_rof, adapt_rof and refine_mesh.
void bind_finite_elements(pybind11::module_& module);

}  // namespace tvdenoise::python
