# The finite-element solver and its Python module.

find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
find_package(Eigen3 QUIET NO_MODULE)
find_path(IPOPT_INCLUDE_DIR IpStdCInterface.h PATH_SUFFIXES coin coin-or)
find_library(IPOPT_LIBRARY ipopt)
find_path(SACADO_INCLUDE_DIR Sacado_No_Kokkos.hpp PATH_SUFFIXES trilinos HINTS ${DEAL_II_INCLUDE_DIRS})

set(missing "")
foreach(check IN ITEMS deal.II_FOUND=deal.II Eigen3_FOUND=Eigen IPOPT_INCLUDE_DIR=IPOPT
                       IPOPT_LIBRARY=IPOPT SACADO_INCLUDE_DIR=Sacado)
  string(REPLACE "=" ";" check ${check})
  list(GET check 0 variable)
  list(GET check 1 name)
  if(NOT ${variable})
    list(APPEND missing ${name})
  endif()
endforeach()
if(missing)
  list(REMOVE_DUPLICATES missing)
  list(JOIN missing ", " missing)
  message(FATAL_ERROR
    "The solver needs deal.II 9.4 or newer, Sacado, IPOPT and Eigen. Not found: ${missing}.\n"
    "On Debian or Ubuntu:\n"
    "  sudo apt-get install libdeal.ii-dev coinor-libipopt-dev libeigen3-dev libnanoflann-dev\n"
    "Elsewhere, set DEAL_II_DIR. To install the optimiser alone:\n"
    "  pip install . -C cmake.define.DELAMX_SOLVER=OFF\n")
endif()

# Only these units see deal.II's headers and flags, which are slow to compile.
add_library(delamx_mesh STATIC
  cpp/discretization/background_mesh.cpp
  cpp/discretization/basis.cpp
  cpp/discretization/mesh_plan.cpp)
deal_ii_setup_target(delamx_mesh RELEASE)
target_compile_options(delamx_mesh PRIVATE -g0 -Wno-missing-braces)
set_property(TARGET delamx_mesh PROPERTY INTERFACE_COMPILE_OPTIONS "")

# The kernels are built once per instruction set, and one build is chosen at run time.
set(instruction_sets portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  list(APPEND instruction_sets avx2 avx512)
  set(avx2_flags -mavx2 -mfma)
  set(avx512_flags -mavx512f -mavx512dq -mavx512vl -mfma -mprefer-vector-width=512)
endif()
set(kernel_objects "")
foreach(isa IN LISTS instruction_sets)
  add_library(delamx_kernels_${isa} OBJECT cpp/kernels/build.cpp)
  target_compile_definitions(delamx_kernels_${isa} PRIVATE DELAMX_ISA=${isa})
  target_compile_options(delamx_kernels_${isa} PRIVATE
    ${${isa}_flags} -fopenmp-simd -fno-math-errno -fno-trapping-math -ffp-contract=fast)
  list(APPEND kernel_objects $<TARGET_OBJECTS:delamx_kernels_${isa}>)
endforeach()

file(GLOB core_sources CONFIGURE_DEPENDS
  cpp/geometry/*.cpp cpp/discretization/*.cpp cpp/laws/*.cpp cpp/linalg/*.cpp cpp/solver/*.cpp)
list(FILTER core_sources EXCLUDE REGEX "/(background_mesh|basis|mesh_plan)\\.cpp$")
add_library(delamx_core STATIC ${core_sources} cpp/kernels/kernels.cpp ${kernel_objects})
# Sacado's headers need MPI's, which deal.II has located.
target_include_directories(delamx_core SYSTEM PUBLIC
  ${SACADO_INCLUDE_DIR} ${IPOPT_INCLUDE_DIR} ${DEAL_II_INCLUDE_DIRS})
target_compile_options(delamx_core PRIVATE -fno-math-errno)
target_link_libraries(delamx_core PUBLIC Eigen3::Eigen PRIVATE delamx_mesh ${CMAKE_DL_LIBS})

# IPOPT is opened at run time, under the versioned name that its run-time package installs.
execute_process(COMMAND ${CMAKE_OBJDUMP} -p ${IPOPT_LIBRARY} OUTPUT_VARIABLE header ERROR_QUIET)
set(ipopt_file ${IPOPT_LIBRARY})
if(header MATCHES "SONAME +([^ \n]+)")
  cmake_path(REPLACE_FILENAME ipopt_file ${CMAKE_MATCH_1})
endif()
target_compile_definitions(delamx_core PRIVATE DELAMX_IPOPT_LIBRARY="${ipopt_file}")

# Of the two hundred libraries that deal.II lists, only those in use are linked.
include(CheckLinkerFlag)
foreach(flag IN ITEMS -fuse-ld=gold LINKER:--as-needed)
  string(MAKE_C_IDENTIFIER "has_${flag}" supported)
  check_linker_flag(CXX ${flag} ${supported})
  if(${supported})
    target_link_options(delamx_core INTERFACE ${flag})
  endif()
endforeach()

if(DELAMX_PYTHON)
  pybind11_add_module(_solver NO_EXTRAS
    cpp/bindings/fields.cpp cpp/bindings/laws.cpp cpp/bindings/model.cpp cpp/bindings/solver.cpp)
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
