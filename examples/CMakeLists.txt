function(add_program name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE orthant-development)
endfunction()

# A program is all the sources in its folder, and is installed if it has been built.
function(add_installed_program name folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp ${folder}/*.c)
  if(sources)
    add_program(${name} ${sources})
    if(ORTHANT_INSTALL)
      install(TARGETS ${name} OPTIONAL)
    endif()
  endif()
endfunction()

add_installed_program(orthant-solve orthant_solve)

orthant_find_optional(asl PACKAGE libamplsolver-dev
  HEADER getstub.h FOLDER ampl-netlib-solvers LIBRARIES amplsolver)
if(TARGET orthant-optional::asl)
  add_installed_program(orthant-ampl orthant_ampl)
endif()
if(TARGET orthant-ampl)
  target_link_libraries(orthant-ampl PRIVATE orthant-optional::asl ${CMAKE_DL_LIBS})
  set_property(SOURCE orthant_ampl/invocation.cpp PROPERTY
    COMPILE_DEFINITIONS ORTHANT_VERSION="${PROJECT_VERSION}")
endif()

# Each file here is an example that checks its own answer, and so also a test.
file(GLOB examples CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS examples)
  cmake_path(GET source STEM name)
  add_program(${name} ${source})
  add_test(NAME examples/${name} COMMAND ${name})
endforeach()
