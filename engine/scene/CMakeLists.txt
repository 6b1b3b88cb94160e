target_sources(hadal_engine PRIVATE keys.cpp scene_file.cpp settings.cpp toml.cpp values.cpp window.cpp)
