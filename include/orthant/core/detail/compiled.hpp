// Lets a header name the instantiations that the optional library orthant::compiled holds.
//
// With ORTHANT_COMPILED defined, they are declared `extern`, and the sources in compiled/
// define them. A compiler still instantiates inline functions, in order to inline them, so each
// such class defines its entry points outside the class body.
#pragma once

#include <orthant/core/detail/platform.hpp>

#include <Eigen/Core>

#if defined(ORTHANT_COMPILING_DENSE)
#define ORTHANT_DENSE_INSTANCE(...) template __VA_ARGS__
#elif defined(ORTHANT_COMPILED)
#define ORTHANT_DENSE_INSTANCE(...) extern template __VA_ARGS__
#else
#define ORTHANT_DENSE_INSTANCE(...) static_assert(true)
#endif

#if defined(ORTHANT_COMPILING_SPARSE)
#define ORTHANT_SPARSE_INSTANCE(...) template __VA_ARGS__
#elif defined(ORTHANT_COMPILED)
#define ORTHANT_SPARSE_INSTANCE(...) extern template __VA_ARGS__
#else
#define ORTHANT_SPARSE_INSTANCE(...) static_assert(true)
#endif

#if defined(ORTHANT_COMPILED)
namespace orthant::detail {

/// The settings that change how Eigen lays out or allocates a matrix.
template <int HeapAlignment, int StackAlignment, int MallocIsAligned, int IndexBytes>
struct EigenSettings {};

using TheseEigenSettings = EigenSettings<EIGEN_MAX_ALIGN_BYTES, EIGEN_MAX_STATIC_ALIGN_BYTES,
                                         EIGEN_MALLOC_ALREADY_ALIGNED, sizeof(Eigen::Index)>;

/// The library defines this only for its own settings. A file that has others, most often through
/// -march, then fails to link with this name in the message, where it would otherwise crash.
bool build_orthant_compiled_with_the_same_flags(TheseEigenSettings);

inline const bool flags_match = build_orthant_compiled_with_the_same_flags({});

}  // namespace orthant::detail
#endif
