# The optimiser's nearest-neighbour searches, which need nanoflann but not deal.II.

find_path(NANOFLANN_INCLUDE_DIR nanoflann.hpp HINTS ${DELAMX_LIBRARIES}/nanoflann/include)
if(NOT NANOFLANN_INCLUDE_DIR)
  message(FATAL_ERROR
    "delamx needs the header nanoflann.hpp, version 1.4 or newer. On Debian or Ubuntu:\n"
    "  sudo apt-get install libnanoflann-dev\n"
    "Elsewhere, install nanoflann and set NANOFLANN_INCLUDE_DIR to the folder that holds it.")
endif()

add_library(delamx_neighbors STATIC
  cpp/neighbors/points.cpp cpp/neighbors/scan.cpp cpp/neighbors/tree.cpp)
target_include_directories(delamx_neighbors SYSTEM PRIVATE ${NANOFLANN_INCLUDE_DIR})
# nanoflann 1.5 and newer include <future>.
find_package(Threads REQUIRED)
target_link_libraries(delamx_neighbors PRIVATE Threads::Threads)

if(DELAMX_PYTHON)
  pybind11_add_module(_neighbors cpp/bindings/neighbors.cpp)
  target_link_libraries(_neighbors PRIVATE delamx_neighbors)
  install(TARGETS _neighbors DESTINATION delamx)
endif()

if(DELAMX_BENCHMARKS)
  add_executable(benchmark_neighbors benchmarks/optimizer/neighbors.cpp)
  target_link_libraries(benchmark_neighbors PRIVATE delamx_neighbors benchmark::benchmark)
endif()
