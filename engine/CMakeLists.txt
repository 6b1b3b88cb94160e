file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(hadal_engine STATIC ${sources})
target_link_libraries(hadal_engine
  PUBLIC hadal_precision fmt::fmt hwy::hwy TBB::tbb
  PRIVATE PkgConfig::deflate PNG::PNG tomlplusplus::tomlplusplus
)
