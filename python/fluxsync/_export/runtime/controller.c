/* Starts the blocks and takes their samples, exactly as the simulator does for a sampled law. */
#include "controller.h"

#include <math.h>
#include <string.h>

#define MARK 958.25
#define JUST_AFTER (1 + 0x1p-51) /* so that int(time / step) is the number of the sample */
#define COUNT(k, count) for (int k = 0; k < (count); k++)

/* Blocks find their arrays by the alignment of their records, and a tool may move our memory. */
static double *memory_of(Controller *controller) {
    int shift = (int)((0 - (uintptr_t)controller->memory) % 32 / 8), old = (int)controller->shift;
    if (shift != old)
        memmove(controller->memory + shift, controller->memory + old, MEMORY_SIZE * sizeof(double));
    controller->shift = shift;
    return controller->memory + shift;
}

static void begin_error(const char *what, const char *name, double value) {
    native_begin(1);
    native_text(what);
    native_text(name);
    native_number(" is %.12g", value);
}

static int refuse(const Variable *parameter, double value, const char *rule, double bound) {
    begin_error("the parameter ", parameter->name, value);
    native_text(", but must be ");
    native_number(rule, bound);
    return 1;
}

static int check_one(const Variable *p, double value) {
    if (!isfinite(value)) return refuse(p, value, "finite.", 0);
    if (p->low == p->high && value != p->low)
        return refuse(p, value, "%.12g. Export the controller again to change it.", p->low);
    if (p->flags & ABOVE_LOW && value <= p->low) return refuse(p, value, "above %.12g.", p->low);
    if (p->flags & BELOW_HIGH && value >= p->high) return refuse(p, value, "below %.12g.", p->high);
    if (value < p->low) return refuse(p, value, "at least %.12g.", p->low);
    if (value > p->high) return refuse(p, value, "at most %.12g.", p->high);
    if (p->flags & WHOLE && value != floor(value)) return refuse(p, value, "a whole number.", 0);
    COUNT(k, p->choice_count) if (value == choices[p->first_choice + k]) return 0;
    if (!p->choice_count) return 0;
    refuse(p, value, "one of", 0);
    COUNT(k, p->choice_count) native_number(k ? ", %.12g" : " %.12g", choices[p->first_choice + k]);
    native_text(".");
    return 1;
}

static int check(const double *values) {
    COUNT(k, PARAMETER_COUNT) if (check_one(&parameters[k], values[k])) return 1;
    COUNT(k, ORDERED_COUNT) {
        int lower = ordered[k].first, upper = ordered[k].second;
        if (values[lower] < values[upper]) continue;
        refuse(&parameters[lower], values[lower], "below ", 0);
        native_text(parameters[upper].name);
        native_number(", which is %.12g.", values[upper]);
        return 1;
    }
    return 0;
}

static int check_finite(const char *what, const Variable *variables, int count,
                        const double *values) {
    COUNT(k, count) {
        if (isfinite(values[k])) continue;
        begin_error(what, variables[k].name, values[k]);
        native_text(".");
        return 1;
    }
    return 0;
}

static int run(Function *function, const Block *block, double *memory, const Ports *ports) {
    char *error = ports->messages->error;
    if (!function) return 0;
    if (!function(memory + UNIT_AT, memory + block->p, memory + block->x, memory + block->dx, 1)) {
        error[0] = '\0'; /* of an exception that the block has caught */
        return 0;
    }
    char cause[NATIVE_TEXT_SIZE];
    strcpy(cause, error[0] ? error : "raised an exception.");
    COUNT(k, error[0] || block->failure < 0 ? 0 : FAILURE_COUNT)
        if (failures[k].code == memory[block->failure]) strcpy(cause, failures[k].text);
    native_begin(1);
    native_text(block->name);
    native_text(": ");
    native_text(cause);
    return 1;
}

static int give_outputs(double *memory, const Ports *ports) {
    if (run(terminals_command, &blocks[0], memory, ports)) return 1;
    COUNT(k, OUTPUT_COUNT) ports->outputs[k] = outputs[k].scale * memory[outputs[k].slot];
    return check_finite("the controller has diverged: its output ", outputs, OUTPUT_COUNT,
                        ports->outputs);
}

static int start(Controller *controller, const Ports *ports) {
    double calls = controller->calls;
    memset(controller, 0, sizeof *controller);
    controller->mark = MARK, controller->calls = calls;
    double *memory = memory_of(controller);
    if (check(ports->parameters)) return 1;
    if (check_finite("the input ", inputs, INPUT_COUNT, ports->inputs)) return 1;
    COUNT(k, CONSTANT_COUNT) memory[constants[k].slot] = constants[k].value;
    COUNT(k, PARAMETER_COUNT)
        memory[parameters[k].slot] = controller->parameters[k] = ports->parameters[k];
    COUNT(k, INPUT_COUNT) memory[inputs[k].slot] = controller->inputs[k] = ports->inputs[k];
    memory[STEP_AT] = PERIOD;
    if (run(blocks[0].start, &blocks[0], memory, ports)) return 1;
    COUNT(k, INPUT_COUNT) controller->biases[k] = memory[inputs[k].slot] - ports->inputs[k];
    for (int k = 1; k < BLOCK_COUNT; k++)
        if (run(blocks[k].start, &blocks[k], memory, ports)) return 1;
    return give_outputs(memory, ports);
}

/* A start that the first sample will repeat has nothing to say yet. Tools differ in whether they
 * set the inputs before it, and so it cannot fail either. */
static int start_for_now(Controller *controller, const Ports *ports) {
    if (start(controller, ports))
        COUNT(k, OUTPUT_COUNT) ports->outputs[k] = outputs[k].start;
    native_listen(ports->messages);
    return check(ports->parameters);
}

/* Only what the tool has changed is taken, since a block may have moved a parameter itself. */
static int retune(Controller *controller, double *memory, const double *values) {
    if (!memcmp(controller->parameters, values, sizeof controller->parameters)) return 0;
    if (check(values)) return 1;
    COUNT(k, PARAMETER_COUNT) {
        if (values[k] != controller->parameters[k] && !(parameters[k].flags & FIXED))
            memory[parameters[k].slot] = values[k];
        controller->parameters[k] = values[k];
    }
    return 0;
}

static void advance(Controller *controller, double *memory, const Block *block) {
    int has_past = block->is_second_order && controller->samples > 0;
    for (int k = block->first_rate; k < block->first_rate + block->rate_count; k++) {
        double rate = memory[rates[k].second], last = controller->last_rates[k];
        memory[rates[k].first] += PERIOD * (has_past ? 1.5 * rate - 0.5 * last : rate);
        memory[rates[k].second] = 0, controller->last_rates[k] = rate;
    }
}

static int sample(Controller *controller, const Ports *ports) {
    double *memory = memory_of(controller);
    if (retune(controller, memory, ports->parameters)) return 1;
    if (check_finite("the input ", inputs, INPUT_COUNT, ports->inputs)) return 1;
    COUNT(k, INPUT_COUNT) {
        if (!(inputs[k].flags & ON_CHANGE))
            memory[inputs[k].slot] = ports->inputs[k];
        else if (ports->inputs[k] != controller->inputs[k])
            memory[inputs[k].slot] = ports->inputs[k] + controller->biases[k];
        controller->inputs[k] = ports->inputs[k];
    }
    memory[TIME_AT] = controller->samples * PERIOD * JUST_AFTER;
    COUNT(k, BLOCK_COUNT) {
        if (run(blocks[k].step, &blocks[k], memory, ports)) return 1;
        advance(controller, memory, &blocks[k]);
    }
    COUNT(k, EVENT_COUNT) {
        const Event *event = &events[k];
        if (memory[event->state] != 0 && !controller->raised[k])
            if (run(event->handle, &blocks[event->block], memory, ports)) return 1;
        controller->raised[k] = memory[event->state] != 0;
    }
    controller->samples++;
    return give_outputs(memory, ports);
}

static int finished(int failed) {
    native_listen(NULL);
    return failed;
}

int controller_check(const double *values, NativeMessages *messages) {
    native_listen(messages);
    return finished(check(values));
}

int controller_initialise(Controller *controller, const Ports *ports) {
    native_listen(ports->messages);
    controller->calls = 0;
    return finished((ports->parameters[START_GIVEN] ? start : start_for_now)(controller, ports));
}

int controller_sample(Controller *controller, const Ports *ports) {
    if (controller->mark != MARK && controller_initialise(controller, ports)) return 1;
    native_listen(ports->messages);
    double elapsed = controller->calls++ * PERIOD;
    if (controller->samples == 0 && !controller->parameters[START_GIVEN]) {
        if (elapsed < ports->parameters[RELEASE_TIME] - 1e-6 * PERIOD)
            return finished(start_for_now(controller, ports));
        if (start(controller, ports)) return finished(1);
    }
    return finished(sample(controller, ports));
}

double controller_state(Controller *controller, int number) {
    return memory_of(controller)[states[number].slot];
}
