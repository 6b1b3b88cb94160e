find_package(fmt REQUIRED)
find_package(PNG 1.6 REQUIRED)
find_package(TBB REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(ZLIB REQUIRED)
# Of OpenEXR only the C library is linked, which has no pkg-config file of its own.
pkg_check_modules(openexr REQUIRED OpenEXR>=3.1)
find_library(openexr_core OpenEXRCore HINTS ${openexr_LIBRARY_DIRS} REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
list(FILTER sources EXCLUDE REGEX "^library/")
add_library(hadal_engine STATIC ${sources})
target_include_directories(hadal_engine SYSTEM PRIVATE ${openexr_INCLUDE_DIRS})
target_link_libraries(hadal_engine
  PUBLIC hadal_precision fmt::fmt TBB::tbb
  PRIVATE ${openexr_core} PNG::PNG tomlplusplus::tomlplusplus ZLIB::ZLIB
)
hadal_unite_by_folder(hadal_engine)

add_subdirectory(library)
