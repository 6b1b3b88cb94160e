file(GLOB sources CONFIGURE_DEPENDS *.cpp)
target_sources(hadal PRIVATE ${sources})
