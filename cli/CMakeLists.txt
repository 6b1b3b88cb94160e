add_executable(hadal
  arguments.cpp
  info.cpp
  interrupt.cpp
  main.cpp
  memory.cpp
  orbit.cpp
  outputs.cpp
  progress_bar.cpp
  render.cpp
  verify.cpp
  verify_files.cpp
  verify_report.cpp
)
target_compile_definitions(hadal PRIVATE HADAL_VERSION="${PROJECT_VERSION}")
target_link_libraries(hadal PRIVATE hadal_engine CLI11::CLI11 nlohmann_json::nlohmann_json Threads::Threads)
set_target_properties(hadal PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
