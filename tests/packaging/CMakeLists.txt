add_executable(no_exceptions no_exceptions.cpp)
target_link_libraries(no_exceptions PRIVATE orthant-test-settings)
target_compile_options(no_exceptions PRIVATE -fno-exceptions -fno-rtti)
add_test(NAME packaging/no_exceptions COMMAND no_exceptions)

file(GLOB scripts CONFIGURE_DEPENDS *_test.py)
foreach(script IN LISTS scripts)
  add_python_test(${script} ${PROJECT_BINARY_DIR}/compile_command.txt)
endforeach()

# orthant-headers compiles each header alone. Only Eigen's core comes ready, precompiled.
file(GLOB_RECURSE headers CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/include
  ${PROJECT_SOURCE_DIR}/include/*.hpp)
add_library(orthant-headers OBJECT EXCLUDE_FROM_ALL)
target_link_libraries(orthant-headers PRIVATE orthant-development)
target_precompile_headers(orthant-headers PRIVATE <Eigen/Core>)
foreach(header IN LISTS headers)
  set(source ${CMAKE_CURRENT_BINARY_DIR}/headers/${header}.cpp)
  file(CONFIGURE OUTPUT ${source} CONTENT "#include <${header}>\n")
  target_sources(orthant-headers PRIVATE ${source})
endforeach()
