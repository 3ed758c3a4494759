"""Writes the C that joins classes into one model. The grid itself is only tables of numbers."""

from collections.abc import Iterator

from .layout import LISTS, Layout
from .operations import c_number, c_string, c_table
from .stages import stages_source


def link(layout: Layout) -> dict[str, str]:
    """The files by name, except for the model's identity."""
    groups = layout.groups
    declarations = [f"extern const Class {group.type.symbol};" for group in groups]
    rows = (
        f"{{&{g.type.symbol}, {g.first_reference}, {len(g.members)}, "
        f"{g.blocks_at}, {g.first_state}}}"
        for g in groups
    )
    nominals = (c_number(group.type.nominals[state]) for group, _, state in layout.states())
    tables = [
        c_table("const Group model_groups", rows),
        c_table("const double model_nominals", nominals, "0"),
        c_table("const char *const model_messages", map(c_string, _messages(layout)), "0"),
        c_table("const int model_order", _elimination_order(layout), "0"),
    ]
    return {
        "model.c": "\n".join(['#include "model.h"\n', *declarations, "", *tables]),
        "stages.c": stages_source(layout),
        "sizes.h": "".join(f"#define {name} {size}\n" for name, size in _sizes(layout).items()),
    }


def _sizes(layout: Layout) -> dict[str, int]:
    types = [group.type for group in layout.groups]
    sizes = {
        "HAS_COSIMULATION": int(layout.is_whole),
        "GROUP_COUNT": len(types),
        "SLOT_COUNT": layout.slot_count,
        "SAVED_COUNT": layout.saved_count,
        "SCRATCH_AT": layout.scratch_at,
        "VARIABLE_COUNT": layout.variable_count,
        "DERIVATIVES_USE_TIME": int(any(each.uses_time for each in types)),
        "ASSERTION_COUNT": sum(len(g.members) * len(g.type.assertions) for g in layout.groups),
        "TIME_AT": 0,
    }
    for name in LISTS:
        sizes |= {f"{name}_AT": layout.at[name], f"{name}_COUNT": layout.counts[name]}
    if layout.is_whole:
        sizes["PARAMETERS_AT"] = types[0].rows["PARAMETERS"].start
    return sizes


def _messages(layout: Layout) -> Iterator[str]:
    for kind in ("assertions", "conflicts"):
        for group in layout.groups:
            texts = getattr(group.type, kind)
            for instance, row in group.packed(len(texts)):
                yield ": ".join([*group.members[instance].names[:1], texts[row]])


def _elimination_order(layout: Layout) -> list[int]:
    """For co-simulation, an order of the states in which factoring adds few nonzeros."""
    if not layout.is_whole:
        return []
    import numpy as np
    from scipy.sparse import csc_array, eye_array
    from scipy.sparse.linalg import splu

    whole = layout.groups[0].type
    size, rates = len(whole.states), [whole.entries[k] for k in whole.derivatives]
    pairs = [(i, j) for i, rate in enumerate(rates) for j in rate.knowns if j < size]
    if not pairs:
        return list(range(size))
    pattern = csc_array((np.ones(len(pairs)), np.array(pairs, np.int32).T), shape=(size, size))
    regular = csc_array(pattern + 2 * size * eye_array(size))
    return list(np.argsort(splu(regular, permc_spec="MMD_AT_PLUS_A").perm_c))
