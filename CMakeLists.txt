cmake_minimum_required(VERSION 3.21)
project(hadal VERSION 1.0.0 LANGUAGES CXX DESCRIPTION "Mandelbrot deep-zoom renderer")

option(HADAL_CLI "Build the program as well as the library" ${PROJECT_IS_TOP_LEVEL})
option(HADAL_TESTS "Build the tests and the benchmark" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
# Within a project that names no build type, hadal is optimised all the same.
add_compile_options("$<$<CONFIG:>:-O3;-DNDEBUG>")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()

add_compile_options(-Wall -Wextra -Wconversion)
# The error bounds need IEEE arithmetic, whatever flags an outer project has. Without errno, square roots vectorise.
# Without contraction, only the fused operations in the source are fused.
add_compile_options(-fno-fast-math -fno-math-errno -ffp-contract=off)
include_directories(${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/engine/include)

include(GNUInstallDirs)
find_package(PkgConfig REQUIRED)

# Each folder is compiled as one unit, and its headers are read once. So a name in an anonymous namespace must be unique
# within its folder.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
endif()
function(hadal_unite_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  # Highway includes the first two again for each instruction set; the others are Catch2 and the page.
  list(FILTER sources EXCLUDE REGEX "(kernels|lanes_test|catch_main|embedded)\\.cpp$")
  foreach(source ${sources})
    cmake_path(ABSOLUTE_PATH source)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME name)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${name})
  endforeach()
endfunction()

add_subdirectory(precision)
add_subdirectory(engine)

if(HADAL_CLI)
  add_subdirectory(cli)
  install(DIRECTORY scenes DESTINATION ${CMAKE_INSTALL_DATADIR}/hadal)
  install(DIRECTORY docs TYPE DOC)
  # The manual links to the scenes, and Debian looks for the licence under another name.
  file(RELATIVE_PATH way_to_scenes ${CMAKE_INSTALL_FULL_DOCDIR} ${CMAKE_INSTALL_FULL_DATADIR}/hadal/scenes)
  file(CREATE_LINK ${way_to_scenes} ${PROJECT_BINARY_DIR}/cli/scenes SYMBOLIC)
  install(FILES README.md LICENSE ${PROJECT_BINARY_DIR}/cli/scenes TYPE DOC)
  install(FILES LICENSE TYPE DOC RENAME copyright)
endif()

if(HADAL_TESTS AND HADAL_CLI)
  enable_testing()
  add_subdirectory(tests)
endif()

if(PROJECT_IS_TOP_LEVEL)
  include(cli/package.cmake)
endif()
