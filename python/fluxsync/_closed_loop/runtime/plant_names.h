/* The plant's sources get this in place of fmi2Functions.h. Their FMI functions are then named
 * plant_fmi2..., and stay inside the library. */
#include "fmi/fmi2Functions.h"

#undef fmi2FullName
#define fmi2FullName(name) plant_##name
#undef FMI2_Export
#define FMI2_Export
