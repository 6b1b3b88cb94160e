target_sources(hadal_engine PRIVATE
  viewport.cpp
)
