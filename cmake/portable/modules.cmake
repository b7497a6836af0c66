# Makes the Python modules need nothing but glibc.

foreach(module IN ITEMS _neighbors _solver)
  # Each has its own C++ runtime, so it shares neither symbols nor pybind11's state with others.
  set(exports ${CMAKE_BINARY_DIR}/${module}.exports)
  file(CONFIGURE OUTPUT ${exports} CONTENT "{ global: PyInit_${module}; local: *; };")
  target_compile_definitions(${module} PRIVATE PYBIND11_BUILD_ABI="_delamx${module}")
  target_link_options(${module} PRIVATE
    -static-libstdc++ -static-libgcc LINKER:--version-script=${exports},--gc-sections,--strip-all)
endforeach()

install(DIRECTORY ${DELAMX_NOTICES}/ DESTINATION ${SKBUILD_METADATA_DIR}/licenses)
