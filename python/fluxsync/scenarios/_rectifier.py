"""Whether a wind unit takes the class whose rectifier and boost converter switch."""

import functools
from collections.abc import Mapping, Sequence
from typing import Any

from fluxsync._errors import InputError
from fluxsync.control._blocks import Block
from fluxsync.models._kind import Kind
from fluxsync.scenarios._parameters import targets

RECTIFIER = "rectifier"  # the key that chooses
AVERAGED, SWITCHED = "averaged", "switched"


@functools.cache
def switched_keys(kind: Kind) -> frozenset[str]:
    """The keys that only a switched rectifier takes."""
    if kind.switched_rectifier is None:
        return frozenset()
    return frozenset(kind.switched_rectifier.settings.keys() - kind.fullest.settings.keys())


def switched_kind(
    kind: Kind, blocks: Sequence[Block], given: Mapping[str, Any], where: str
) -> Kind | None:
    """The variant of the kind with a switched rectifier, if the unit chooses that.

    A block with a parameter of the key's name keeps the key.
    """
    if kind.switched_rectifier is None:
        return None
    choice = given.get(RECTIFIER, AVERAGED)
    word = choice.strip().casefold() if isinstance(choice, str) else None
    if word not in (AVERAGED, SWITCHED) and RECTIFIER not in targets(tuple(blocks)):
        raise InputError(
            f'{where}.{RECTIFIER}: must be "{AVERAGED}" or "{SWITCHED}", not {choice!r}.'
        )
    return kind.switched_rectifier if word == SWITCHED else None
