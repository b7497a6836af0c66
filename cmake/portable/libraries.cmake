# The solver's libraries for a portable wheel: those that scripts/wheel has unpacked into
# DELAMX_LIBRARIES. Defines the targets delamx_mesh and delamx_headers.

set(deal_ii ${DELAMX_LIBRARIES}/deal.II)
set(generated ${CMAKE_BINARY_DIR}/generated)

# deal.II's own configuration would only find that it has none of its optional dependencies.
function(configure_deal_ii)
  set(DEAL_II_PACKAGE_NAME deal.II)
  file(STRINGS ${deal_ii}/VERSION DEAL_II_PACKAGE_VERSION)
  string(REPLACE "." ";" numbers ${DEAL_II_PACKAGE_VERSION})
  list(POP_FRONT numbers DEAL_II_VERSION_MAJOR DEAL_II_VERSION_MINOR DEAL_II_VERSION_SUBMINOR)
  set(Boost_MAJOR_VERSION 1)
  set(Boost_MINOR_VERSION 74)
  set(Boost_SUBMINOR_VERSION 0)
  foreach(feature IN ITEMS HAVE_CXX14 HAVE_CXX17 HAVE_CXX17_BESSEL_FUNCTIONS HAVE_BUILTIN_EXPECT
      HAVE_UNISTD_H COMPILER_HAS_DIAGNOSTIC_PRAGMA BOOST_HAS_BROKEN_HEADER_DEPRECATIONS)
    set(DEAL_II_${feature} ON)
  endforeach()
  foreach(attribute IN ITEMS ALWAYS_INLINE RESTRICT DEPRECATED DEPRECATED_EARLY FALLTHROUGH)
    set(DEAL_II_${attribute} " ")
  endforeach()
  set(DEAL_II_CONSTEXPR constexpr)
  set(DEAL_II_VECTORIZATION_WIDTH_IN_BITS 0)
  set(DEAL_II_FORTRAN_MANGLE "name##_")
  foreach(header IN ITEMS deal.II/base/config.h deal.II/base/revision.h)
    configure_file(${deal_ii}/include/${header}.in ${generated}/${header})
  endforeach()

  # Its lists of explicit instantiations are left empty.
  file(GLOB_RECURSE lists ${deal_ii}/source/*.inst.in)
  foreach(list IN LISTS lists)
    cmake_path(GET list STEM LAST_ONLY name)
    file(CONFIGURE OUTPUT ${generated}/${name} CONTENT "")
  endforeach()
endfunction()
configure_deal_ii()

# Sacado needs nothing but its headers once the rest of Trilinos is switched off.
file(READ ${DELAMX_LIBRARIES}/Sacado/include/trilinos/Sacado_config.h settings)
string(REGEX REPLACE "#define HAVE_(MPI|SACADO_(TEUCHOS|KOKKOS|VIEW)[A-Z_]*)" "" settings "${settings}")
file(CONFIGURE OUTPUT ${generated}/Sacado_config.h CONTENT "${settings}" @ONLY)

add_library(delamx_headers INTERFACE)
target_include_directories(delamx_headers SYSTEM INTERFACE ${generated}
  ${DELAMX_LIBRARIES}/Sacado/include/trilinos
  ${DELAMX_LIBRARIES}/Eigen/include/eigen3
  ${DELAMX_LIBRARIES}/IPOPT/include/coin)
target_compile_definitions(delamx_headers INTERFACE EIGEN_MPL2_ONLY)

# Link-time optimisation of this one unit drops what is never called, before it is compiled.
# Only the compiler's own archiver can list the symbols of such a unit.
set(CMAKE_AR ${CMAKE_CXX_COMPILER_AR})
set(CMAKE_RANLIB ${CMAKE_CXX_COMPILER_RANLIB})
add_library(delamx_mesh STATIC cmake/portable/deal_ii.cpp)
target_include_directories(delamx_mesh SYSTEM PRIVATE
  ${deal_ii}/include ${deal_ii}/source ${DELAMX_LIBRARIES}/Boost/include)
target_compile_options(delamx_mesh PRIVATE -O2 -flto -w)
find_package(Threads REQUIRED)
target_link_libraries(delamx_mesh PRIVATE delamx_headers Threads::Threads)
