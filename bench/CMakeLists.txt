orthant_require_benchmark()

add_library(bench-settings INTERFACE)
target_include_directories(bench-settings INTERFACE .)
target_link_libraries(bench-settings INTERFACE orthant-development-headers benchmark::benchmark)
# GCC 12 reports its own AVX-512 intrinsics as uninitialised wherever Eigen inlines them.
target_compile_options(bench-settings INTERFACE
  "$<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized;-Wno-uninitialized>")

add_library(bench-harness OBJECT harness/case.cpp harness/main.cpp)
target_link_libraries(bench-harness PUBLIC bench-settings)

# Each contender is a library of its own, so that a suite builds only those that it runs.
function(add_contender name)
  add_library(contender-${name} STATIC contenders/${name}.cpp)
  target_link_libraries(contender-${name} PRIVATE bench-settings ${ARGN})
endfunction()

# A peer that is not installed becomes an empty target, and the suites leave it out.
function(add_peer name dependency)
  if(TARGET ${dependency})
    add_contender(${name} ${dependency})
    string(TOUPPER ${name} upper_name)
    target_compile_definitions(contender-${name} INTERFACE ORTHANT_BENCH_${upper_name})
  else()
    add_library(contender-${name} INTERFACE)
  endif()
endfunction()

# Builds suites/<name>.cpp into bench-<name>. Further arguments are its contenders.
function(add_suite name)
  list(TRANSFORM ARGN PREPEND contender-)
  add_executable(bench-${name} suites/${name}.cpp)
  target_link_libraries(bench-${name} PRIVATE bench-harness ${ARGN})
endfunction()

orthant_find_optional(siconos PACKAGE libsiconos-numerics-dev
  HEADER NonSmoothDrivers.h FOLDER siconos/numerics LIBRARIES siconos_numerics)
if(TARGET orthant-optional::siconos)
  cmake_path(GET ORTHANT_siconos_INCLUDE PARENT_PATH siconos_config_folder)
  target_include_directories(orthant-optional::siconos INTERFACE ${siconos_config_folder})
endif()
orthant_find_optional(dart PACKAGE libdart-external-odelcpsolver-dev
  HEADER dart/external/odelcpsolver/lcp.h LIBRARIES dart-external-odelcpsolver)
find_package(PkgConfig QUIET)
if(PKG_CONFIG_FOUND)
  pkg_check_modules(bullet IMPORTED_TARGET bullet-float64)
  pkg_check_modules(petsc IMPORTED_TARGET petsc mpi-cxx)
endif()

add_contender(orthant_dense)
add_contender(orthant_sparse)
add_contender(dense_factorization)
add_contender(sparse_factorization)
add_peer(siconos orthant-optional::siconos)
add_peer(siconos_friction orthant-optional::siconos)
add_peer(dart orthant-optional::dart)
add_peer(bullet PkgConfig::bullet)
add_peer(petsc PkgConfig::petsc)

add_suite(dense orthant_dense dense_factorization siconos bullet dart)
add_suite(methods)
add_suite(nonlinear siconos)
add_suite(lqp)
add_suite(folder orthant_dense orthant_sparse siconos bullet dart)
add_suite(sparse orthant_sparse sparse_factorization petsc)
add_suite(cube orthant_sparse sparse_factorization petsc)
add_suite(put)
add_suite(basket)
add_suite(loads)
add_suite(elastic orthant_sparse)
orthant_find_optional(cholmod PACKAGE libsuitesparse-dev
  HEADER cholmod.h FOLDER suitesparse LIBRARIES cholmod suitesparseconfig)
if(TARGET orthant-optional::cholmod)
  target_link_libraries(bench-elastic PRIVATE orthant-optional::cholmod)
  target_compile_definitions(bench-elastic PRIVATE ORTHANT_BENCH_CHOLMOD)
endif()
add_suite(friction siconos_friction)
target_include_directories(bench-friction PRIVATE ../apps)
add_suite(pile bullet dart)
add_suite(gradient)
add_suite(bratu)
add_suite(kkt sparse_factorization)
add_suite(equilibria sparse_factorization)
