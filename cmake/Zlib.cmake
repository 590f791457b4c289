# Of zlib, just inflating. The prefix keeps it apart from the copy that libcurl links.
set(PACKSEEK_ZLIB ${PACKSEEK_SOURCES}/zlib)
set(PACKSEEK_ZLIB_DEFINITIONS Z_PREFIX ZLIB_CONST)
set(zlib_sources adler32.c crc32.c inffast.c inflate.c inftrees.c zutil.c)
list(TRANSFORM zlib_sources PREPEND ${PACKSEEK_ZLIB}/)
target_sources(packseek_third_party PRIVATE ${zlib_sources})
set_source_files_properties(${zlib_sources} PROPERTIES COMPILE_DEFINITIONS "${PACKSEEK_ZLIB_DEFINITIONS}")
