/// Orthant's version. The CMake project and the Python package read it from here.
#pragma once

#define ORTHANT_VERSION_MAJOR 1  // NOLINT(modernize-macro-to-enum): #if must see it
#define ORTHANT_VERSION_MINOR 0  // NOLINT(modernize-macro-to-enum)
#define ORTHANT_VERSION_PATCH 0  // NOLINT(modernize-macro-to-enum)
