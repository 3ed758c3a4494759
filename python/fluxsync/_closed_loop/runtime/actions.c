/* The scenario's events. Each order does what its generator does in _engine/actions.
 *
 * An order returns the time at which it is to go on, or NaN when it is finished. */
#include "run.h"

#define FINISHED NAN
#define DEGREE (3.14159265358979323846 / 180)

static Signal *signal_at(Run *run, int64_t number) { return run->loop->signals.at + number; }
static int64_t number_of(Run *run, const Action *action) { return action - run->loop->actions.at; }

static void take_charge(Run *run, const Action *action, const Order *order) {
    EACH(int32_t, taken, order->takes) signal_at(run, *taken)->in_charge = number_of(run, action);
}

/* Ramps */

static double ramp_count(const Order *order) { return fmax(1.0, rint(order->seconds / RAMP_STEP)); }

static double next_ramp_step(Action *action, const Order *order) {
    if (action->turn >= ramp_count(order)) return FINISHED;
    return action->time + (action->turn++ + 0.5) * order->seconds / ramp_count(order);
}

static double approach(Run *run, Action *action, Order *order) {
    if (!action->turn) {
        EACH(Change, change, order->changes) {
            change->origin = run_get(run, signal_at(run, change->target));
            if (order->rate) order->seconds = fabs(change->value - change->origin) / order->rate;
        }
        take_charge(run, action, order);
        if (order->seconds) return next_ramp_step(action, order);
        action->turn = 1;
    }
    const double share = action->turn / ramp_count(order);
    int holds_any = 0;
    EACH(Change, change, order->changes) {
        const Signal *signal = signal_at(run, change->target);
        const double value = (1 - share) * change->origin + share * change->value;
        if (signal->in_charge != number_of(run, action)) continue;
        run_set(run, signal, value, order->seconds > 0);
        holds_any = 1;
    }
    return holds_any ? next_ramp_step(action, order) : FINISHED;
}

static double add(Run *run, Action *action, const Order *order) {
    const double count = ramp_count(order);
    const double share = action->turn / count - (action->turn - 1) / count;
    EACH(Change, change, order->changes) {
        const Signal *signal = signal_at(run, change->target);
        if (!action->turn || !change->value) continue;
        const double value = fmax(0.0, run_get(run, signal) + change->value * share);
        run_set(run, signal, value, order->seconds > 0);
    }
    return next_ramp_step(action, order);
}

/* The synchro-check */

/* The angle in degrees of three phases' space vector, or NaN if they are dead. */
static double angle_of(const double *v) {
    const double alpha = (2 * v[0] - v[1] - v[2]) / 3, beta = (v[1] - v[2]) / sqrt(3.0);
    return hypot(alpha, beta) < DEAD ? NAN : atan2(beta, alpha) / DEGREE;
}

static int permits(Run *run, SynchroCheck *check) {
    double v[6] = {0}, *times = check->times.at, *angles = check->angles.at;
    run_place(run);
    PLANT(fmi2GetReal(run->plant, check->sides.at, 6, v));
    const double angle = remainder(angle_of(v) - angle_of(v + 3) - check->lead, 360);
    check->angle = isnan(angle) ? 0.0 : angle;
    check->slip = 0.0;
    if (isnan(angle)) {
        check->readings = 0;
        return 1;
    }
    const int64_t count = check->readings++, room = check->times.count;
    const int64_t newest = count % room, oldest = count < room ? 0 : (count + 1) % room;
    const double last = count ? angles[(count - 1) % room] : angle;
    times[newest] = run_time(run);
    angles[newest] = last + remainder(angle - last, 360);
    const double watched = times[newest] - times[oldest];
    if (watched >= SHORTEST_WATCH) check->slip = (angles[newest] - angles[oldest]) / 360 / watched;
    return fabs(angle) <= check->within && fabs(check->slip) <= check->most_slip;
}

/* Whether closing the order's poles joins two sides that no phase joins yet. */
static int makes_a_tie(Run *run, const Order *order) {
    enum { ALL_PHASES = 7 };
    int open_now = 0, open_after = 0;
    EACH(Pole, pole, order->checks.at->poles) {
        int bit = run_get(run, signal_at(run, pole->signal)) ? 0 : 1 << pole->phase;
        open_now |= bit;
        EACH(int32_t, closing, order->takes) bit *= *closing != pole->signal;
        open_after |= bit;
    }
    return !order->checks.at->poles.count || (open_now == ALL_PHASES && open_after != ALL_PHASES);
}

static int has_lost_charge(Run *run, const Action *action, const Order *order) {
    int is_lost = signal_at(run, order->checks.at->breaker)->in_charge != order->checks.at->owner;
    EACH(int32_t, taken, order->takes)
        is_lost |= signal_at(run, *taken)->in_charge != number_of(run, action);
    return is_lost;
}

static double synchronise(Run *run, Action *action, const Order *order) {
    enum { WATCHING_AHEAD, AT_ITS_TIME, WAITING };
    SynchroCheck *check = order->checks.at;
    const double pause = fmax(RAMP_STEP, run->loop->h), now = run_time(run);
    const char *label = order->text.at;
    if (action->turn == WATCHING_AHEAD) {
        if (now + 1.5 * pause < action->time) return permits(run, check), now + pause;
        action->turn = AT_ITS_TIME;
        return action->time;
    }
    if (action->turn == AT_ITS_TIME) {
        take_charge(run, action, order);
        check->owner = signal_at(run, check->breaker)->in_charge;
    } else if (has_lost_charge(run, action, order)) {
        run_log(run, "%s stops waiting, as a later event has its breaker", label);
        return FINISHED;
    }
    const int waits = !permits(run, check) && makes_a_tie(run, order);
    if (!waits || action->turn != WAITING)
        run_log(run, "%s %s at %.1f degrees and a slip of %.2f Hz", label,
                waits ? "waits to connect," : "connects", check->angle, check->slip);
    action->turn = WAITING;
    if (waits) return now + pause;
    EACH(int32_t, closing, order->takes) run_stage(run, signal_at(run, *closing)->input, 1.0);
    run_switch(run);
    return FINISHED;
}

/* The agenda */

static double follow(Run *run, Action *action, Order *order) {
    switch (order->kind) {
    case SAY: run_log(run, "%s", order->text.at); break;
    case WAIT: return action->turn++ ? FINISHED : order->seconds;
    case SWITCH:
        take_charge(run, action, order);
        EACH(Change, change, order->changes) run_stage(run, change->target, change->value);
        run_switch(run);
        break;
    case PUT:
    case RAISE: {
        const Signal *signal = signal_at(run, order->changes.at->target);
        const double old = run_get(run, signal), value = order->changes.at->value;
        if (!order->only_if_new || value != old)
            run_set(run, signal, order->kind == RAISE ? old + value : value, 0);
        break;
    }
    case APPROACH: return approach(run, action, order);
    case ADD: return add(run, action, order);
    case SYNCHRONISE: return synchronise(run, action, order);
    }
    return FINISHED;
}

static void resume(Run *run, Action *action) {
    action->due = INFINITY;
    for (; action->next < action->orders.count; action->next++, action->turn = 0) {
        const double time = follow(run, action, action->orders.at + action->next);
        if (!isnan(time)) {
            action->due = rint(time / run->loop->h);
            return;
        }
    }
}

/* Those that are due go on by their steps, and within a step in the scenario's order. */
void run_act(Run *run) {
    Loop *loop = run->loop;
    while (loop->next_due <= run_step(run) && !run->has_failed) {
        Action *first = NULL;
        EACH(Action, action, loop->actions) if (!first || action->due < first->due) first = action;
        loop->next_due = first ? first->due : INFINITY;
        if (loop->next_due <= run_step(run)) resume(run, first);
    }
}
