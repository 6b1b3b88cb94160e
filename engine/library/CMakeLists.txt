# It is shared, and shows only its public names, so a program that uses it needs none of hadal's dependencies to build.
add_library(hadal_library SHARED isolation.cpp picture.cpp scene.cpp)
add_library(hadal::hadal ALIAS hadal_library)
cmake_path(SET public_headers NORMALIZE ${CMAKE_CURRENT_SOURCE_DIR}/../include)
target_include_directories(hadal_library
  INTERFACE $<BUILD_INTERFACE:${public_headers}> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(hadal_library PUBLIC cxx_std_20)
target_link_libraries(hadal_library PRIVATE hadal_engine)
target_link_options(hadal_library PRIVATE "-Wl,--version-script=${CMAKE_CURRENT_SOURCE_DIR}/public.map")
# Raise SOVERSION whenever programs must be compiled again, as for a new member of RenderOptions.
set_target_properties(hadal_library PROPERTIES
  OUTPUT_NAME hadal EXPORT_NAME hadal SOVERSION 1 LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/public.map
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

include(CMakePackageConfigHelpers)
write_basic_package_version_file(hadal-config-version.cmake COMPATIBILITY AnyNewerVersion)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/hadal)
install(TARGETS hadal_library EXPORT hadal)
install(DIRECTORY ${public_headers}/hadal TYPE INCLUDE)
install(EXPORT hadal NAMESPACE hadal:: FILE hadal-targets.cmake DESTINATION ${package_folder})
install(FILES hadal-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/hadal-config-version.cmake DESTINATION ${package_folder})
