/* The events that blocks raise, and the commands that they give, as in block_events.py. */
#include "run.h"

void run_pass_on_messages(Run *run) {
    if (run->messages.said[0]) run_log(run, "%s", run->messages.said);
    run->messages.said[0] = '\0';
}

static const Signal *signal_of(const Run *run, const Command *command) {
    return run->loop->signals.at + command->signal;
}

/* Whether the blocks want another value than the plant has, and which. */
static int is_changed(const Run *run, const Command *command, double *value) {
    const Input *input = run->loop->inputs.at + signal_of(run, command)->input;
    *value = run_memory(run)[input->field] * input->base;
    return run_memory(run)[input->field] != run_memory(run)[input->applied];
}

static void handle(Run *run, const Handler *handler) {
    const char *block = handler->block.at;
    if (handler->function(handler->device, handler->p, handler->x, handler->dx, 1))
        run_fail(run, "%s raised %s", block, run->messages.error);
    else if (handler->no_breaker >= 0 && run_memory(run)[handler->no_breaker] != 1.0)
        run_fail(run, "%s has no breaker to open", block);
    else if (run->messages.said[0]) run_log(run, "%s %s", block, run->messages.said);
    else run_log(run, "%s raises %s", block, handler->state.at);
    run->messages.said[0] = '\0';
}

void run_handle_blocks(Run *run) {
    const BlockEvents *events = &run->loop->events;
    double *alarm = run->loop->controls.alarm.at, value;
    int is_switching = 0;
    if (!*alarm) return;
    *alarm = 0.0;
    EACH(Command, command, events->commands)
        if (*command->setter.at && is_changed(run, command, &value))
            run_log(run, "%s to %g", command->setter.at, value * signal_of(run, command)->scale);
    for (int64_t k = 0; k < events->handlers.count; k++) {
        if (events->edges.at[2 * k + 1]) handle(run, events->handlers.at + k);
        events->edges.at[2 * k + 1] = 0.0;
    }
    EACH(Command, command, events->commands) {
        const Signal *signal = signal_of(run, command);
        if (!command->is_carried || !is_changed(run, command, &value)) continue;
        if (!run_accepts(run, signal, value * signal->scale)) return;
        run_stage(run, signal->input, value);
        is_switching |= (int)signal->circuit;
    }
    if (is_switching) run_switch(run);
    EACH(Input, input, run->loop->inputs) {
        if (input->is_staged) run_set_input(run, input, input->staged);
        input->is_staged = 0;
    }
}
