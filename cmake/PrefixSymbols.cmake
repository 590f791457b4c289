# Gives the C symbols of our third-party code a prefix inside a static library, so that a host can
# link its own zstd, LZ4 or CRoaring beside it, and each calls its own.
if(NOT CMAKE_SCRIPT_MODE_FILE)
  function(packseek_prefix_symbols library objects)
    find_program(PACKSEEK_OBJCOPY NAMES ${CMAKE_OBJCOPY} llvm-objcopy objcopy
                 PATHS /opt/homebrew/opt/llvm/bin /usr/local/opt/llvm/bin)
    if(NOT PACKSEEK_OBJCOPY)
      message(WARNING "Without llvm-objcopy, libpackseek.a cannot be linked beside another zstd, LZ4 or CRoaring")
      return()
    endif()
    add_custom_command(
      TARGET ${library} POST_BUILD VERBATIM
      COMMAND ${CMAKE_COMMAND} -DNM=${CMAKE_NM} -DOBJCOPY=${PACKSEEK_OBJCOPY} -DLIBRARY=$<TARGET_FILE:${library}>
              "-DOBJECTS=$<TARGET_OBJECTS:${objects}>" -P ${CMAKE_CURRENT_FUNCTION_LIST_FILE})
  endfunction()
  return()
endif()

list(FILTER OBJECTS INCLUDE REGEX "\\.c\\.o$")
execute_process(COMMAND ${NM} -g -P ${OBJECTS} OUTPUT_VARIABLE listing COMMAND_ERROR_IS_FATAL ANY)
# Lines are "NAME TYPE VALUE SIZE". These types are the definitions that are not weak.
string(REGEX MATCHALL "\n[A-Za-z0-9_]+ [BCDGRST] " symbols "\n${listing}")
list(REMOVE_DUPLICATES symbols)
list(FILTER symbols EXCLUDE REGEX "^\n_?packseek_")
list(TRANSFORM symbols REPLACE "^\n(.*) . $" "\\1 packseek_\\1\n")
string(JOIN "" renames ${symbols})
file(WRITE ${LIBRARY}.renames "${renames}")
execute_process(COMMAND ${OBJCOPY} --redefine-syms=${LIBRARY}.renames ${LIBRARY} COMMAND_ERROR_IS_FATAL ANY)
