target_sources(hadal_engine PRIVATE palette.cpp picture.cpp sample_pattern.cpp shader.cpp srgb.cpp transfer.cpp)
