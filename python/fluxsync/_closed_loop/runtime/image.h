/* The memory of a run at time zero. Each instance has a copy, in which it mends the addresses. */
#ifndef IMAGE_H
#define IMAGE_H

#include <stddef.h>

/* On x86-64 each function is there twice. Neither fuses or reorders, so they agree exactly. */
#ifdef __x86_64__
#define WIDE(function) function##_wide
#else
#define WIDE(function) function
#endif

typedef void (*Function)(void);

/* At the offset `at` stands the address of another offset, or of the function with that number. */
typedef struct {
    size_t at, target;
} Relocation;

typedef struct {
    const char *guid;
    const char *filled; /* the rest is zero */
    const Relocation *links, *calls;
    const Function *functions, *wide_functions; /* for any processor, and for one with AVX2 */
    size_t filled_size, size, link_count, call_count;
} Image;

extern const Image loop_image;

#endif
