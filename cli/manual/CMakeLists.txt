if(CMAKE_CROSSCOMPILING AND NOT CMAKE_CROSSCOMPILING_EMULATOR)
  message(STATUS "No emulator: there will be no man page and no bash completion")
  return()
endif()

add_executable(hadal_manual completion.cpp main.cpp man_page.cpp)
target_link_libraries(hadal_manual PRIVATE hadal_commands)
add_custom_command(OUTPUT hadal.1 hadal.1.gz hadal.bash
  COMMAND hadal_manual
  COMMAND gzip -9nfk hadal.1
  DEPENDS hadal_manual)
add_custom_target(hadal_manual_files ALL DEPENDS hadal.1.gz hadal.bash)

install(FILES ${CMAKE_CURRENT_BINARY_DIR}/hadal.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/hadal.bash RENAME hadal
  DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
