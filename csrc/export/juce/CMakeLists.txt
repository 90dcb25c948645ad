cmake_minimum_required(VERSION 3.22)
include(settings.cmake)
project(${PATCH_FILE_NAME} VERSION ${PATCH_VERSION} LANGUAGES C CXX)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release)
endif()

# JUCE_PATH is a checkout of JUCE, or the prefix that it is installed under.
if(EXISTS "${JUCE_PATH}/modules/juce_core")
    add_subdirectory("${JUCE_PATH}" JUCE)
else()
    find_package(JUCE CONFIG REQUIRED HINTS "${JUCE_PATH}")
endif()

set(PATCH_FORMATS VST3 AU Standalone CACHE STRING "AU is built only on macOS")

juce_add_plugin(plugin
    PRODUCT_NAME "${PATCH_PRODUCT_NAME}"
    COMPANY_NAME "${PATCH_COMPANY_NAME}"
    BUNDLE_ID "${PATCH_BUNDLE_ID}"
    PLUGIN_CODE "${PATCH_PLUGIN_CODE}"
    PLUGIN_MANUFACTURER_CODE "${PATCH_MANUFACTURER_CODE}"
    IS_SYNTH ${PATCH_IS_INSTRUMENT}
    NEEDS_MIDI_INPUT ${PATCH_TAKES_MIDI}
    NEEDS_MIDI_OUTPUT ${PATCH_SENDS_MIDI}
    MICROPHONE_PERMISSION_ENABLED TRUE
    FORMATS ${PATCH_FORMATS})

target_sources(plugin PRIVATE plugin.cpp patch.c)
set_source_files_properties(patch.c PROPERTIES COMPILE_OPTIONS "-fno-strict-aliasing;-fno-math-errno;-fno-trapping-math")
target_compile_features(plugin PRIVATE cxx_std_17)
target_compile_definitions(plugin PUBLIC JUCE_WEB_BROWSER=0 JUCE_USE_CURL=0 JUCE_VST3_CAN_REPLACE_VST2=0
                                         JUCE_USE_FLAC=0 JUCE_USE_OGGVORBIS=0)
target_link_libraries(plugin PRIVATE juce::juce_audio_utils)
