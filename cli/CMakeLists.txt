file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(hadal ${sources})
target_link_libraries(hadal PRIVATE hadal_engine CLI11::CLI11 nlohmann_json::nlohmann_json Threads::Threads
  ${CMAKE_DL_LIBS})
set_target_properties(hadal PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set_source_files_properties(arguments.cpp PROPERTIES COMPILE_DEFINITIONS HADAL_VERSION="${PROJECT_VERSION}")

# A subfolder with its own build adds to the program, or makes a module of it.
file(GLOB parts CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(part ${parts})
  cmake_path(GET part PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
unite_by_folder(hadal)
