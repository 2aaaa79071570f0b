// Comes before any other header, so that a clash of macros gives one error and not hundreds.
#pragma once

#if defined(min) || defined(max)
#error "Orthant cannot be built while min or max is a macro: define NOMINMAX before <windows.h>."
#undef min
#undef max
#endif
