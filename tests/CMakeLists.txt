find_package(Catch2 REQUIRED)

add_executable(hadal_tests
  cli/info_test.cpp
  cli/orbit_test.cpp
  cli/program.cpp
  cli/render_test.cpp
  cli/verify_test.cpp
  color/color_test.cpp
  files.cpp
  image/image_test.cpp
  precision/big_float_test.cpp
  precision/decimal_test.cpp
  scene/scene_test.cpp
)
target_link_libraries(hadal_tests PRIVATE hadal_engine nlohmann_json::nlohmann_json PNG::PNG)

if(Catch2_VERSION VERSION_LESS 3)
  target_sources(hadal_tests PRIVATE catch_main.cpp)
  target_link_libraries(hadal_tests PRIVATE Catch2::Catch2)
else()
  target_link_libraries(hadal_tests PRIVATE Catch2::Catch2WithMain)
endif()

add_dependencies(hadal_tests hadal)
set_source_files_properties(cli/program.cpp PROPERTIES COMPILE_DEFINITIONS HADAL_PROGRAM="${PROJECT_BINARY_DIR}/hadal")

add_subdirectory(bench)
add_subdirectory(iteration)
add_subdirectory(regression)
add_subdirectory(verify)

add_test(NAME hadal_tests COMMAND hadal_tests)
