find_package(Catch2 REQUIRED)
find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PNG REQUIRED)
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)

file(GLOB sources CONFIGURE_DEPENDS files.cpp */*.cpp)
list(FILTER sources EXCLUDE REGEX "/(bench|fuzz|races)/[^/]*$")
add_executable(hadal_tests ${sources})
target_link_libraries(hadal_tests PRIVATE hadal::hadal hadal_engine nlohmann_json::nlohmann_json PNG::PNG PkgConfig::httplib)
# Optimising Catch2's macros takes longer than running them.
target_compile_options(hadal_tests PRIVATE -O0)

if(Catch2_VERSION VERSION_LESS 3)
  target_sources(hadal_tests PRIVATE catch_main.cpp)
  target_link_libraries(hadal_tests PRIVATE Catch2::Catch2)
  set(no_match NoTests)
else()
  target_link_libraries(hadal_tests PRIVATE Catch2::Catch2WithMain)
  set(no_match UnmatchedTestSpec)
endif()

add_dependencies(hadal_tests hadal)
set_source_files_properties(cli/program.cpp PROPERTIES COMPILE_DEFINITIONS HADAL_PROGRAM="${PROJECT_BINARY_DIR}/hadal")
set_source_files_properties(files.cpp PROPERTIES COMPILE_DEFINITIONS HADAL_SOURCE="${PROJECT_SOURCE_DIR}")

hadal_unite_by_folder(hadal_tests)

# These have builds of their own. This only lets the linter find their flags.
add_library(hadal_linted OBJECT EXCLUDE_FROM_ALL fuzz/targets.cpp install/consumer/main.cpp races/main.cpp)
target_link_libraries(hadal_linted PRIVATE hadal_engine)
set_target_properties(hadal_linted PROPERTIES UNITY_BUILD OFF)

add_subdirectory(bench)

# One for each file, so that ctest can run them side by side.
list(FILTER sources INCLUDE REGEX "_test\\.cpp$")
list(TRANSFORM sources REPLACE ".*/(.*)_test\\.cpp" "\\1")
list(REMOVE_DUPLICATES sources)
foreach(name ${sources})
  add_test(NAME ${name} COMMAND hadal_tests --filenames-as-tags --warn ${no_match} "[#${name}_test]")
endforeach()
set_tests_properties(avx2_squarer fft_squarer ifma_squarer PROPERTIES SKIP_REGULAR_EXPRESSION "not run: ")
