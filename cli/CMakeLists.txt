find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(Threads REQUIRED)

# The program finds its modules by a relative path, so an installed tree can be moved.
set(module_folder ${CMAKE_INSTALL_LIBDIR}/hadal)
file(RELATIVE_PATH way_to_modules ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/hadal)
add_compile_definitions(HADAL_VERSION="${PROJECT_VERSION}" HADAL_MODULES="${way_to_modules}")

file(GLOB sources CONFIGURE_DEPENDS *.cpp common/*.cpp verify/*.cpp)
list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
add_library(hadal_commands STATIC ${sources})
target_link_libraries(hadal_commands
  PUBLIC hadal_engine
  PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json Threads::Threads ${CMAKE_DL_LIBS}
)

add_executable(hadal main.cpp)
target_link_libraries(hadal PRIVATE hadal_commands)
set_target_properties(hadal PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
install(TARGETS hadal)

# Makes hadal-NAME.so, which the program loads when it needs it.
function(hadal_add_module name source)
  add_library(hadal-${name} MODULE ${source})
  target_link_libraries(hadal-${name} PRIVATE ${ARGN})
  set_target_properties(hadal-${name} PROPERTIES
    PREFIX "" CXX_VISIBILITY_PRESET default LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  add_dependencies(hadal hadal-${name})
  install(TARGETS hadal-${name} DESTINATION ${module_folder})
endfunction()

add_subdirectory(explorer)
add_subdirectory(manual)
add_subdirectory(mpi)
hadal_unite_by_folder(hadal_commands)
