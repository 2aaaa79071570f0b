orthant_require_catch()
find_package(Threads REQUIRED)

# Instantiating Eigen and the solvers is most of the tests' cost, so they are not optimised.
add_library(orthant-test-settings INTERFACE)
target_link_libraries(orthant-test-settings INTERFACE orthant-development)
target_compile_options(orthant-test-settings INTERFACE -O0 -UNDEBUG)

# Builds <folder>/*_test.cpp into an executable, with one CTest test for each file. Each further
# argument lists the folders of one translation unit, which then instantiate each template once.
function(add_test_executable name)
  set(all_sources "")
  foreach(unit IN LISTS ARGN)
    string(REPLACE "+" ";" patterns ${unit})
    list(TRANSFORM patterns APPEND /*_test.cpp)
    file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${patterns})
    string(MAKE_C_IDENTIFIER ${unit} group)
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${group})
    list(APPEND all_sources ${sources})
  endforeach()
  if(NOT all_sources)
    return()
  endif()
  add_executable(${name} ${all_sources})
  set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  target_link_libraries(${name} PRIVATE orthant-test-settings orthant-catch Threads::Threads)
  foreach(source IN LISTS all_sources)
    cmake_path(GET source STEM stem)
    string(REPLACE _test.cpp "" test_name ${source})
    add_test(NAME ${test_name} COMMAND ${name} --filenames-as-tags "[#${stem}]")
    set_tests_properties(${test_name} PROPERTIES FAIL_REGULAR_EXPRESSION "No tests ran")
  endforeach()
endfunction()

# A folder that is not named here is a translation unit of its own.
set(shared_unit core linalg lcp strategy)
set(own_executable realtime threads suitesparse)
file(GLOB folders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*_test.cpp)
list(TRANSFORM folders REPLACE "/.*" "")
list(REMOVE_DUPLICATES folders)
list(REMOVE_ITEM folders ${shared_unit} ${own_executable})
list(JOIN shared_unit + shared_unit)
add_test_executable(orthant-tests ${shared_unit} ${folders})
target_precompile_headers(orthant-tests PRIVATE
  support/catch.hpp <Eigen/Cholesky> <Eigen/LU> <Eigen/SparseCore>)

add_test_executable(orthant-tests-threads threads)

# What follows needs no sanitizer, or cannot run under one.
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  if(CMAKE_CXX_FLAGS MATCHES "address" AND CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
    add_subdirectory(fuzz)
  endif()
  return()
endif()

# These replace malloc to count allocations.
add_test_executable(orthant-tests-realtime realtime)

orthant_find_optional(suitesparse PACKAGE libsuitesparse-dev
  HEADER cholmod.h FOLDER suitesparse LIBRARIES cholmod umfpack suitesparseconfig)
if(TARGET orthant-optional::suitesparse)
  add_test_executable(orthant-tests-suitesparse suitesparse)
endif()
if(TARGET orthant-tests-suitesparse)
  target_link_libraries(orthant-tests-suitesparse PRIVATE orthant-optional::suitesparse)
endif()

if(EXISTS /usr/bin/python3 AND NOT Python3_EXECUTABLE)
  set(Python3_EXECUTABLE /usr/bin/python3)
endif()
find_package(Python3 3.9 REQUIRED COMPONENTS Interpreter)

# Runs a unittest script on one argument.
function(add_python_test script argument)
  file(RELATIVE_PATH name ${PROJECT_SOURCE_DIR}/tests ${script})
  string(REPLACE _test.py "" name ${name})
  add_test(NAME ${name} COMMAND Python3::Interpreter -B ${script} ${argument})
endfunction()

# programs/ampl*_test.py test orthant-ampl, and the others orthant-solve.
file(GLOB scripts CONFIGURE_DEPENDS programs/*_test.py)
foreach(script IN LISTS scripts)
  set(program orthant-solve)
  if(script MATCHES "/ampl[^/]*$")
    set(program orthant-ampl)
  endif()
  if(TARGET ${program})
    add_python_test(${script} $<TARGET_FILE:${program}>)
  endif()
endforeach()

add_subdirectory(packaging)
