# find_package(planish) gives the targets planish::planish, which is shared, and planish::static.

get_filename_component(_planish "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)

if(NOT TARGET planish::planish)
    add_library(planish::planish SHARED IMPORTED)
    add_library(planish::static STATIC IMPORTED)
    set_target_properties(planish::planish planish::static PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${_planish}/include")
    set_target_properties(planish::planish PROPERTIES IMPORTED_LOCATION "${_planish}/@SHARED@")
    if(WIN32)
        set_target_properties(planish::planish PROPERTIES IMPORTED_IMPLIB "${_planish}/lib/planish_c.dll.lib")
    endif()
    set_target_properties(planish::static PROPERTIES
        IMPORTED_LOCATION "${_planish}/@STATIC@"
        INTERFACE_LINK_LIBRARIES "@SYSTEM_LIST@")
endif()

unset(_planish)
