target_sources(hadal_engine PRIVATE npy.cpp output_file.cpp png.cpp)
