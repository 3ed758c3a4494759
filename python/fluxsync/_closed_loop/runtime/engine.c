/* Calls of the compiled loop, and switchings between them, as in engine.py and signal_access.py. */
#include "run.h"

static void place_at(Run *run, double time, const double *x) {
    PLANT(fmi2SetTime(run->plant, time));
    PLANT(fmi2SetContinuousStates(run->plant, x, run->loop->state.x.count));
}

void run_place(Run *run) {
    place_at(run, fmax(run_time(run), run->loop->event_time), run->loop->state.x.at);
}

/* Inputs */

static double read_input(Run *run, const Input *input) {
    const fmi2ValueReference reference = input->reference;
    double value = 0.0;
    PLANT(fmi2GetReal(run->plant, &reference, 1, &value));
    return value;
}

void run_set_input(Run *run, Input *input, double value) {
    const fmi2ValueReference reference = input->reference;
    PLANT(fmi2SetReal(run->plant, &reference, 1, &value));
    if (input->field >= 0)
        run_memory(run)[input->field] = run_memory(run)[input->applied] = value / input->base;
}

void run_stage(Run *run, int64_t input, double value) {
    run->loop->inputs.at[input].is_staged = 1;
    run->loop->inputs.at[input].staged = value;
}

/* The first breaker moves all poles, and the breakers are closed while any pole is. */
static void complete(Run *run, const Gear *gear) {
    const Input *inputs = run->loop->inputs.at, *first = inputs + gear->breakers.at[0];
    int is_moved = (int)first->is_staged;
    double value = is_moved ? first->staged : -INFINITY;
    EACH(int32_t, pole, gear->poles) {
        const Input *input = inputs + *pole;
        if (first->is_staged && !input->is_staged) run_stage(run, *pole, value);
        if (first->is_staged) continue;
        is_moved |= (int)input->is_staged;
        value = fmax(value, input->is_staged ? input->staged : read_input(run, input));
    }
    EACH(int32_t, breaker, gear->breakers)
        if (is_moved && !inputs[*breaker].is_staged) run_stage(run, *breaker, value);
}

/* The plant stands at the states `at`. */
static void handle_event(Run *run, const double *at) {
    Loop *loop = run->loop;
    const Continuous *state = &loop->state;
    double *x = state->x.at, *read = loop->solver.moved.at;
    fmi2EventInfo info;
    PLANT(fmi2EnterEventMode(run->plant));
    EACH(Input, input, loop->inputs) {
        if (input->is_staged) run_set_input(run, input, input->in_jacobian = input->staged);
        input->is_staged = 0;
    }
    PLANT(fmi2NewDiscreteStates(run->plant, &info)); /* which our plants iterate to its end */
    PLANT(fmi2EnterContinuousTimeMode(run->plant));
    PLANT(fmi2GetContinuousStates(run->plant, read, state->x.count));
    for (int64_t k = 0; k < state->x.count; k++) x[k] += read[k] - at[k];
    PLANT(fmi2GetEventIndicators(run->plant, read, state->signs.count));
    for (int64_t k = 0; k < state->signs.count; k++) ((char *)state->signs.at)[k] = read[k] > 0.0;
    loop->counters.at[DAMPED_STEPS] = STEPS_TO_DAMP;
    loop->has_factors = 0;
}

void run_switch(Run *run) {
    run_place(run);
    EACH(Gear, gear, run->loop->gears) complete(run, gear);
    handle_event(run, run->loop->state.x.at);
}

/* Signals */

double run_get(Run *run, const Signal *signal) {
    if (signal->input < 0) return signal->scale * run_memory(run)[signal->slots.at[0]];
    return signal->scale * read_input(run, run->loop->inputs.at + signal->input);
}

int run_accepts(Run *run, const Signal *signal, double value) {
    const Limits *limits = &signal->limits;
    int fits = !limits->choices.count;
    EACH(double, choice, limits->choices) fits |= value == *choice;
    fits &= !limits->multiple || fmod(value, limits->multiple) == 0.0;
    if (fits && isfinite(value) && value >= limits->low && value <= limits->high) return 1;
    run_fail(run, "%s must be %s, not %g", signal->name.at, limits->rule.at, value);
    return 0;
}

static int needs_switching(Run *run, const Signal *signal, Input *input, double raw,
                           int is_gradual) {
    if (!is_gradual) return signal->circuit || run->loop->fmi.has_delays;
    if (!signal->circuit || !signal->stiffness) return 0;
    if (isnan(input->in_jacobian)) input->in_jacobian = read_input(run, input);
    return fabs(raw - input->in_jacobian) * signal->stiffness * run->loop->h > DRIFT;
}

void run_set(Run *run, const Signal *signal, double value, int is_gradual) {
    const double raw = value / signal->scale;
    if (!run_accepts(run, signal, value)) return;
    EACH(int32_t, slot, signal->slots) run_memory(run)[*slot] = raw;
    if (signal->input < 0) return;
    Input *input = run->loop->inputs.at + signal->input;
    if (needs_switching(run, signal, input, raw, is_gradual)) {
        run_stage(run, signal->input, raw);
        run_switch(run);
        return;
    }
    run_set_input(run, input, raw);
    const double known = isnan(input->in_jacobian) ? 0.0 : input->in_jacobian;
    if (signal->circuit && fabs(raw - known) > DRIFT * known) {
        run->loop->has_factors = 0;
        input->in_jacobian = raw;
    }
}

/* Steps */

static int indicators_move(Run *run) {
    const Continuous *state = &run->loop->state;
    double *nudged = run->loop->solver.point.at, *later = run->loop->solver.moved.at;
    const double *x = state->x.at;
    run_place(run);
    PLANT(fmi2GetEventIndicators(run->plant, state->indicators.at, state->indicators.count));
    for (int64_t k = 0; k < state->x.count; k++) nudged[k] = x[k] + 1e-6 * sqrt(k + 2.0);
    place_at(run, run_time(run) + run->loop->h / 2, nudged);
    PLANT(fmi2GetEventIndicators(run->plant, later, state->indicators.count));
    return memcmp(later, state->indicators.at, state->indicators.count * sizeof *later) != 0;
}

static void renew(Run *run) {
    Loop *loop = run->loop;
    run_place(run);
    run_factorise(run);
    for (int64_t k = POLE_KNOWN; k < loop->arrester_poles.count; k += POLE_COLUMNS)
        loop->arrester_poles.at[k] = 0.0;
    for (int64_t k = 0; k < loop->events.guarded.count; k++)
        loop->events.ranges.at[2 * k] = run_memory(run)[loop->events.guarded.at[k]];
    loop->counters.at[WATCHING] = indicators_move(run);
    loop->has_factors = 1;
}

static void report_divergence(Run *run) {
    const Loop *loop = run->loop;
    const double *x = loop->state.x.at, *bounds = loop->state.bounds.at;
    EACH(Named, each, loop->positive_names)
        if (run_memory(run)[each->slot] <= 0.0)
            run_fail(run, "the run diverged: %s has fallen to zero", each->name.at);
    EACH(Named, each, loop->state_names)
        if (!(fabs(x[each->slot]) < bounds[each->slot]))
            run_fail(run, "the run diverged: %s is %.3g", each->name.at, x[each->slot]);
    run_fail(run, "the run diverged: a controller's state is no ordinary number");
}

static void report_block(Run *run) {
    const int64_t *failure = run->loop->controls.failure.at;
    const Named *name = run->loop->block_names.at;
    while (name->slot != failure[0]) name++;
    name += failure[1] > 0 ? failure[1] : 0;
    run_fail(run, "%s raised %s", name->name.at, run->messages.error);
}

/* What blocks have asked for in the last step waits for the next call. So the outputs of a step are
 * read before it, as a run records them. */
void run_advance(Run *run, int64_t stop) {
    Loop *loop = run->loop;
    while (run_step(run) < stop && !run->has_failed) {
        run_handle_blocks(run);
        run_act(run);
        if (!loop->has_factors) renew(run);
        if (run->has_failed) return;
        loop->has_outputs = 0;
        const int64_t until = loop->next_due < stop ? (int64_t)loop->next_due : stop;
        const int outcome = loop->advance(&loop->fmi, loop->arguments, until);
        run_pass_on_messages(run);
        if (outcome == EVENT) { /* seen at the midpoint, where the plant still stands */
            loop->event_time = run_time(run) + (loop->fmi.has_delays ? 0.0 : loop->h / 2);
            handle_event(run, loop->state.midpoint.at);
        } else if (outcome == DIVERGED) report_divergence(run);
        else if (outcome == BLOCK_FAILED) report_block(run);
        else if (outcome != DONE && outcome != RAISED) run_fail(run, "the plant has failed");
    }
}
