# The page and the gallery are built into the program, as text.
function(embed function)
  file(GLOB paths CONFIGURE_DEPENDS ${ARGN})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${paths})
  set(files "")
  foreach(path ${paths})
    cmake_path(GET path FILENAME name)
    file(READ ${path} text)
    string(APPEND files "{\"${name}\", R\"embedded(${text})embedded\"},\n")
  endforeach()
  string(APPEND embedded "std::vector<EmbeddedFile> ${function}() { return {\n${files}}; }\n")
  set(embedded "${embedded}" PARENT_SCOPE)
endfunction()

embed(page_files page/*.html page/*.css page/*.js page/*.svg)
embed(gallery_files ${PROJECT_SOURCE_DIR}/scenes/*.toml)
file(CONFIGURE OUTPUT embedded.cpp @ONLY
  CONTENT "#include \"cli/explorer/embedded.hpp\"\nnamespace hadal {\n@embedded@}\n")

target_sources(hadal PRIVATE routes.cpp server.cpp stream.cpp ${CMAKE_CURRENT_BINARY_DIR}/embedded.cpp)

# Debian's httplib loads OpenSSL, which would add 9 ms to every command. The layout of its classes depends on the flags.
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)
add_library(hadal_http MODULE http_module.cpp)
target_include_directories(hadal_http PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(hadal_http PRIVATE PkgConfig::httplib Threads::Threads)
set_target_properties(hadal_http PROPERTIES PREFIX "" OUTPUT_NAME hadal-http
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_dependencies(hadal hadal_http)
