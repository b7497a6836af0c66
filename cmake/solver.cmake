# The finite-element solver and its Python module.

if(DELAMX_LIBRARIES)
  include(cmake/portable/libraries.cmake)
else()
  include(cmake/system_libraries.cmake)
endif()

# The kernels are built once per instruction set, and one build is chosen at run time.
set(instruction_sets portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  list(APPEND instruction_sets avx2 avx512)
  set(avx2_flags -mavx2 -mfma)
  set(avx512_flags -mavx512f -mavx512dq -mavx512vl -mfma -mprefer-vector-width=512)
endif()
set(kernel_objects "")
foreach(isa IN LISTS instruction_sets)
  add_library(delamx_kernels_${isa} OBJECT
    cpp/kernels/build.cpp cpp/kernels/laws.cpp cpp/kernels/subcells.cpp)
  target_link_libraries(delamx_kernels_${isa} PRIVATE delamx_headers)
  target_compile_definitions(delamx_kernels_${isa} PRIVATE DELAMX_ISA=${isa})
  target_compile_options(delamx_kernels_${isa} PRIVATE
    ${${isa}_flags} -fopenmp-simd -fno-math-errno -fno-trapping-math -ffp-contract=fast)
  list(APPEND kernel_objects $<TARGET_OBJECTS:delamx_kernels_${isa}>)
endforeach()

file(GLOB core_sources CONFIGURE_DEPENDS cpp/*/*.cpp)
list(FILTER core_sources EXCLUDE REGEX
  "/((bindings|kernels|neighbors)/[^/]*|background_mesh\\.cpp|basis\\.cpp|mapped_shapes\\.cpp)$")
add_library(delamx_core STATIC ${core_sources} cpp/kernels/kernels.cpp ${kernel_objects})
target_compile_options(delamx_core PRIVATE -fno-math-errno)
target_link_libraries(delamx_core PUBLIC delamx_headers PRIVATE delamx_mesh ${CMAKE_DL_LIBS})
target_compile_definitions(delamx_core PRIVATE ${ipopt_definition})

if(DELAMX_PYTHON)
  pybind11_add_module(_solver NO_EXTRAS
    cpp/bindings/fields.cpp cpp/bindings/model.cpp cpp/bindings/solver.cpp)
  target_link_libraries(_solver PRIVATE delamx_core)
  set_target_properties(_solver PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS _solver DESTINATION delamx)
endif()

if(DELAMX_TESTS)
  find_package(GTest REQUIRED)
  file(GLOB test_sources CONFIGURE_DEPENDS tests/cpp/*.cpp)
  add_executable(solver_tests ${test_sources})
  target_link_libraries(solver_tests PRIVATE delamx_core GTest::gtest_main)
endif()

if(DELAMX_BENCHMARKS)
  add_executable(benchmark_solver benchmarks/solver/stages.cpp)
  target_include_directories(benchmark_solver PRIVATE tests/cpp)
  target_link_libraries(benchmark_solver PRIVATE delamx_core benchmark::benchmark_main)
endif()
