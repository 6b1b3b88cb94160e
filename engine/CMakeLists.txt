add_library(hadal_engine STATIC text.cpp)
target_link_libraries(hadal_engine
  PUBLIC hadal_precision fmt::fmt hwy::hwy TBB::tbb
  PRIVATE PkgConfig::deflate PNG::PNG tomlplusplus::tomlplusplus
)

add_subdirectory(color)
add_subdirectory(image)
add_subdirectory(iteration)
add_subdirectory(reference)
add_subdirectory(render)
add_subdirectory(scene)
add_subdirectory(verify)
add_subdirectory(viewport)
