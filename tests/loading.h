/* How the tests' C hosts load a shared library, on Windows and elsewhere. */
#ifdef _WIN32
#define WIN32_LEAN_AND_MEAN
#include <windows.h>
static inline void *open_library(const char *path) { return LoadLibraryA(path); }
static inline void *find_symbol(void *library, const char *name) {
    return (void *)GetProcAddress(library, name);
}
#else
#include <dlfcn.h>
static inline void *open_library(const char *path) { return dlopen(path, RTLD_NOW); }
static inline void *find_symbol(void *library, const char *name) { return dlsym(library, name); }
#endif
