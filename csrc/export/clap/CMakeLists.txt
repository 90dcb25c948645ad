cmake_minimum_required(VERSION 3.16)
include(settings.cmake)
project(${PATCH_FILE_NAME} LANGUAGES C)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release)
endif()

find_path(CLAP_HEADERS clap/clap.h HINTS "${CLAP_INCLUDE_PATH}" "${CLAP_INCLUDE_PATH}/include" "${CLAP_INCLUDE_PATH}/..")
if(NOT CLAP_HEADERS)
    message(FATAL_ERROR "Cannot find clap/clap.h. Pass -DCLAP_INCLUDE_PATH=<the include folder of the CLAP SDK>.")
endif()

add_library(plugin MODULE plugin.c patch.c)
target_include_directories(plugin PRIVATE "${CLAP_HEADERS}")
target_compile_options(plugin PRIVATE -fno-strict-aliasing -fno-math-errno -fno-trapping-math)
target_link_libraries(plugin PRIVATE m)
set_target_properties(plugin PROPERTIES C_STANDARD 11 C_VISIBILITY_PRESET hidden OUTPUT_NAME ${PATCH_FILE_NAME} PREFIX "")

if(APPLE)
    set_target_properties(plugin PROPERTIES BUNDLE TRUE BUNDLE_EXTENSION clap)
else()
    set_target_properties(plugin PROPERTIES SUFFIX .clap)
endif()
