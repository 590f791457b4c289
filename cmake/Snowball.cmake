# Snowball's stemmers come as programs in its own language. Its compiler is built for this machine,
# whatever the target, and turns them into C.
set(PACKSEEK_LANGUAGES
    ar:arabic da:danish de:german el:greek en:english es:spanish fi:finnish fr:french hu:hungarian
    it:italian nl:dutch no:norwegian pt:portuguese ro:romanian ru:russian sv:swedish ta:tamil
    tr:turkish)

function(packseek_add_stemmers target)
  set(snowball ${PACKSEEK_SOURCES}/snowball)
  set(folder ${PROJECT_BINARY_DIR}/snowball)
  file(MAKE_DIRECTORY ${folder})
  find_program(PACKSEEK_HOST_CC NAMES cc gcc clang NO_CMAKE_FIND_ROOT_PATH REQUIRED)
  file(GLOB compiler ${snowball}/compiler/*.c)
  if(NOT EXISTS ${folder}/snowball)
    execute_process(COMMAND ${PACKSEEK_HOST_CC} -w ${compiler} -o ${folder}/snowball COMMAND_ERROR_IS_FATAL ANY)
  endif()

  set(headers "")
  set(stemmers "")
  foreach(language IN LISTS PACKSEEK_LANGUAGES)
    string(REGEX MATCH "(.*):(.*)" language ${language})
    set(code ${CMAKE_MATCH_1})
    if(NOT EXISTS ${folder}/${code}.c)
      execute_process(COMMAND ./snowball ${snowball}/algorithms/${CMAKE_MATCH_2}.sbl -o ${code} -u
                              -eprefix packseek_${code}_ -r ${snowball}/runtime
                      WORKING_DIRECTORY ${folder} COMMAND_ERROR_IS_FATAL ANY)
    endif()
    target_sources(${target} PRIVATE ${folder}/${code}.c)
    string(APPEND headers "#include \"${code}.h\"\n")
    string(APPEND stemmers "{\"${code}\", packseek_${code}_create_env, packseek_${code}_close_env, packseek_${code}_stem},\n")
  endforeach()
  file(CONFIGURE OUTPUT ${folder}/stemmers.h CONTENT "#include \"${snowball}/runtime/api.h\"\n${headers}")
  file(CONFIGURE OUTPUT ${folder}/stemmers.inc CONTENT "${stemmers}")
  target_sources(${target} PRIVATE ${snowball}/runtime/api.c ${snowball}/runtime/utilities.c)
  target_include_directories(${target} SYSTEM PUBLIC ${folder})
endfunction()
