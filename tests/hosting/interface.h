/* The IEEE/CIGRE structures as a C compiler lays them out, apart from the package's own. */
#include <stdint.h>

enum { CHAR = 1, INT8, UINT8, INT16, UINT16, INT32, UINT32, REAL32, REAL64, STRING };

typedef struct { const char *name, *description, *unit; int type, width; } Port;
typedef union { int8_t i8; uint16_t u16; int32_t i32; float f; double d; const char *text; } Value;
typedef struct {
    const char *name, *group, *description, *unit;
    int type, fixed;
    Value standard, least, most;
} Parameter;

typedef struct {
    uint8_t version[4];
    const char *name, *release, *texts[8];
    double period;
    uint8_t mode;
    int input_count;
    const Port *inputs;
    int output_count;
    const Port *outputs;
    int parameter_count;
    const Parameter *parameters;
    int integers, floats, doubles;
} Info;

typedef struct {
    void *inputs, *outputs, *parameters;
    double time;
    uint8_t mode;
    const char *error, *message;
    int32_t *integers;
    float *floats;
    double *doubles;
} Instance;

#define LIST(items) sizeof items / sizeof *items, items
#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif
