/* Where the variables of each instance of a class lie among the slots. */
#include "model.h"

static int slot_of(const Group *group, int instance, int row) {
    const Class *type = group->type;
    const int lane = instance % type->lanes, first = instance - lane;
    const int left = group->count - first, live = left < type->lanes ? left : type->lanes;
    /* States and derivatives are in the order of their blocks, but without the spare lanes. */
    const int in_full = group->first_state + first * type->state_count;
    const int packed = (live < type->lanes ? group->rest_state : in_full) + lane;
    const int state = row - type->first_state, derivative = row - type->first_derivative;
    if (row == 0) return TIME_AT;
    if (state >= 0 && state < type->state_count) return STATES_AT + packed + state * live;
    if (derivative >= 0 && derivative < type->state_count)
        return DERIVATIVES_AT + packed + derivative * live;
    return group->blocks_at + first * type->row_count + row * type->lanes + lane;
}

Variable model_variable(unsigned reference) {
    const Group *group = model_groups + GROUP_COUNT - 1;
    while (reference < group->first_reference) group--;
    const int offset = (int)(reference - group->first_reference);
    Variable variable = group->type->variables[offset % group->type->variable_count];
    variable.slot = slot_of(group, offset / group->type->variable_count, variable.slot);
    return variable;
}

void model_start(double *r) {
    for (const Group *group = model_groups; group < model_groups + GROUP_COUNT; group++)
        for (int instance = 0; instance < group->count; instance++)
            for (int k = 0; k < group->type->start_count; k++) {
                const Start start = group->type->starts[k];
                r[slot_of(group, instance, start.row)] = start.value;
            }
    for (int k = 0; k < OWN_START_COUNT; k++)
        r[model_variable(model_own_starts[k].reference).slot] = model_own_starts[k].value;
}
