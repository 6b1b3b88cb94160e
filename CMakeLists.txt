cmake_minimum_required(VERSION 3.20)
project(hadal VERSION 0.1.0 LANGUAGES CXX)

option(HADAL_TESTS "Build the tests and the benchmark" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# Without errno, square roots vectorise. Without contraction, only the fused operations in the source are fused.
add_compile_options(-Wall -Wextra -Wconversion -fno-math-errno -ffp-contract=off)

find_package(Boost 1.74 REQUIRED CONFIG)
find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(hwy REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(TBB REQUIRED)
find_package(Threads REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(mpfr REQUIRED IMPORTED_TARGET mpfr gmp)

# Each folder is compiled as one unit, and its headers are read once. So a name in an anonymous namespace must be unique
# within its folder.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
endif()
function(unite_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  # Highway includes the first two again for each instruction set; the others are Catch2 and the page.
  list(FILTER sources EXCLUDE REGEX "(kernels|lanes_test|catch_main|embedded)\\.cpp$")
  foreach(source ${sources})
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME name)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${name})
  endforeach()
endfunction()

add_subdirectory(precision)
add_subdirectory(engine)
add_subdirectory(cli)

if(HADAL_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
