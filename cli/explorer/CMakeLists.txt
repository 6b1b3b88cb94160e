# The page and the gallery are built into the program, as text.
function(hadal_embed function)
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

hadal_embed(page_files page/*.html page/*.css page/*.js page/*.svg)
hadal_embed(gallery_files ${PROJECT_SOURCE_DIR}/scenes/*.toml)
file(CONFIGURE OUTPUT embedded.cpp @ONLY
  CONTENT "#include \"cli/explorer/embedded.hpp\"\nnamespace hadal::detail {\n@embedded@}\n")

target_sources(hadal_commands PRIVATE routes.cpp scene_json.cpp server.cpp stream.cpp ${CMAKE_CURRENT_BINARY_DIR}/embedded.cpp)

# Debian's httplib loads OpenSSL, which would add 9 ms to every command. The layout of its classes depends on the flags.
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)
hadal_add_module(http http_module.cpp PkgConfig::httplib Threads::Threads)
