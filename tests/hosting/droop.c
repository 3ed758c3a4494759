/* A droop law in kV and kA. As firmware often does, it keeps its states in global variables.
 * It also has a port of every data type, and gives messages and errors on request. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "interface.h"

typedef struct {
    char c; double real; int8_t i8; int16_t i16[2]; uint8_t u8; uint32_t u32; uint16_t u16;
    float f; const char *text; int32_t i32;
} Mixed;
typedef struct { double v[3], ia, ib, ic, p_set, v_set; Mixed mixed; } Inputs;
typedef struct { double m[3], hertz, clock, samples, power; Mixed mixed; } Outputs;
typedef struct {
    uint16_t code; double slope, mva, kv, kv_dc; int8_t cold; float gain;
    double warn_at, chatter_at, fail_at; const char *diary;
} Parameters;

#define MIXED(prefix) \
    {prefix "c", "", "", CHAR, 1}, {prefix "real", "", "", REAL64, 1}, \
    {prefix "i8", "", "", INT8, 1}, {prefix "i16", "", "", INT16, 2}, \
    {prefix "u8", "", "", UINT8, 1}, {prefix "u32", "", "", UINT32, 1}, \
    {prefix "u16", "", "", UINT16, 1}, {prefix "f", "", "", REAL32, 1}, \
    {prefix "text", "", "", STRING, 1}, {prefix "i32", "", "", INT32, 1}
#define REAL(name, unit, fixed, value, low, high) \
    {name, "", "", unit, REAL64, fixed, {.d = value}, {.d = low}, {.d = high}}

static const Port inputs[] = {
    {"V", "Phase voltages", "kV", REAL64, 3}, {"Ia", "Current into the inverter", "kA", REAL64, 1},
    {"Ib", "", "kA", REAL64, 1}, {"Ic", "", "kA", REAL64, 1}, {"Pset", "", "MW", REAL64, 1},
    {"v_ref", "", "pu", REAL64, 1}, MIXED("in_"),
};
static const Port outputs[] = {
    {"m", "Modulation index", "", REAL64, 3}, {"Hertz", "", "Hz", REAL64, 1},
    {"clock", "", "s", REAL64, 1}, {"samples", "", "", REAL64, 1},
    {"Power", "What it measures", "MW", REAL64, 1}, MIXED("out_"),
};
static const Parameter parameters[] = {
    {"code", "", "", "", UINT16, 0, {.u16 = 7}, {.u16 = 0}, {.u16 = 0}},
    REAL("Slope", "pu", 0, 0.05, 0.001, 0.2), REAL("Sbase", "MVA", 1, 1, 0.01, 500),
    REAL("Vbase", "kV", 1, 0.4, 0.1, 30), REAL("Vdc", "kV", 1, 0.8, 0.1, 60),
    {"cold", "", "", "", INT8, 1, {.i8 = 0}, {.i8 = 0}, {.i8 = 1}},
    {"gain", "", "", "1/s", REAL32, 0, {.f = 10}, {.f = 0.1f}, {.f = 100}},
    REAL("warn_at", "s", 0, 1e9, 0, 0), REAL("chatter_at", "s", 0, 1e9, 0, 0),
    REAL("fail_at", "s", 0, 1e9, 0, 0), {"diary", "", "", "", STRING, 1, {.text = ""}, {0}, {0}},
};

#ifndef PERIOD
#define PERIOD 1e-4
#endif
static const Info info = {
    {2, 0, 0, 0}, "Droop", "1.2", {0}, PERIOD, 1, LIST(inputs), LIST(outputs), LIST(parameters), 1, 1, 1,
};

#define TURN 6.283185307179586
/* The C library has a function of this name, for which it must not be taken. */
EXPORT double index_ __asm__("y1");
#define angle index_
static double amplitude, slow_d, slow_q, samples;
static char words[80];

static int note(const Instance *self, const char *call) {
    const Parameters *p = self->parameters;
    FILE *diary = *p->diary ? fopen(p->diary, "a") : NULL;
    if (diary) fprintf(diary, "%s\n", call), fclose(diary);
    return 0;
}

static void rotate(const double x[3], double *d, double *q) {
    double alpha = (2 * x[0] - x[1] - x[2]) / 3, beta = (x[1] - x[2]) / sqrt(3);
    *d = alpha * cos(angle) + beta * sin(angle), *q = beta * cos(angle) - alpha * sin(angle);
}

static void current(const Instance *self, double *d, double *q) {
    const Inputs *in = self->inputs;
    const Parameters *p = self->parameters;
    double base = -sqrt(2.0 / 3) * p->mva / p->kv;
    rotate((double[]){in->ia / base, in->ib / base, in->ic / base}, d, q);
}

EXPORT const Info *Model_GetInfo(void) { return &info; }

#ifndef BARE
EXPORT int Model_PrintInfo(void) { return puts("A droop law for tests") < 0; }
EXPORT int Model_FirstCall(Instance *self) { return note(self, "FirstCall"); }
EXPORT int Model_Iterate(Instance *self) { return note(self, "Iterate"); }
EXPORT int Model_Terminate(Instance *self) { return note(self, "Terminate"); }

EXPORT int Model_CheckParameters(Instance *self) {
    Parameters *p = self->parameters;
    note(self, "CheckParameters");
    if (p->code == 13) return self->error = "code 13 is not licensed", 2;
    if (p->gain > 50) return p->gain = 50, self->message = "gain is too high,\nand was cut", 1;
    return 0;
}
#endif

/* It starts from the outputs that the host has set, unless it is to start cold. */
EXPORT int Model_Initialize(Instance *self) {
    const Parameters *p = self->parameters;
    double d, q;
    if (!p->cold) {
        rotate(((Outputs *)self->outputs)->m, &d, &q);
        angle = atan2(q, d), amplitude = hypot(d, q) * p->kv_dc / 2 / (sqrt(2.0 / 3) * p->kv);
        current(self, &slow_d, &slow_q);
    }
    self->integers[0] = 0, self->floats[0] = 0, self->doubles[0] = 0;
    return note(self, "Initialize");
}

#ifndef NO_OUTPUTS
EXPORT int Model_Outputs(Instance *self) {
    const Inputs *in = self->inputs;
    const Parameters *p = self->parameters;
    Outputs *out = self->outputs;
    double peak = sqrt(2.0 / 3) * p->kv, vd, vq, d, q, now = self->time + PERIOD / 2;
    rotate(in->v, &vd, &vq), current(self, &d, &q);
    double ed = amplitude - 0.2 * (d - slow_d), eq = -0.2 * (q - slow_q);
    for (int k = 0; k < 3; k++) {
        double phase = angle - k * TURN / 3;
        out->m[k] = (ed * cos(phase) - eq * sin(phase)) * peak / (p->kv_dc / 2);
    }
    out->power = -(in->v[0] * in->ia + in->v[1] * in->ib + in->v[2] * in->ic);
    out->hertz = 60 * (1 + p->slope * (in->p_set - out->power) / p->mva);
    out->clock = self->time, out->samples = ++samples, out->mixed = in->mixed;
    out->mixed.u16 += p->code;
    angle += PERIOD * TURN * out->hertz;
    amplitude += PERIOD * p->gain * (in->v_set - hypot(vd, vq) / peak);
    slow_d += PERIOD * 30 * (d - slow_d), slow_q += PERIOD * 30 * (q - slow_q);

    if (now > p->fail_at) return self->error = "the gate driver has a fault", 2;
    if (now > p->warn_at && now < p->warn_at + 0.005) return self->message = "it is hot", 1;
    if (now < p->chatter_at) return 0;
    snprintf(words, sizeof words, "sample %.0f", samples);
    return self->message = words, 1;
}
#endif
