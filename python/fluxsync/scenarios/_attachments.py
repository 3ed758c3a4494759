"""The `[blocks.NAME]` tables of a scenario, which attach a block to units, buses or a branch."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fluxsync._errors import InputError, error_context, unknown
from fluxsync.control import Unit
from fluxsync.control._arrays import whole_key
from fluxsync.control._blocks import Block
from fluxsync.control._files import names_file
from fluxsync.grid import Case
from fluxsync.grid._branches import BranchKey, find_branch, key
from fluxsync.grid._messages import branch_name
from fluxsync.models import _catalogue as catalogue
from fluxsync.models._fit import misfits
from fluxsync.models._kind import DeviceKind
from fluxsync.models.network import branch, bus, load
from fluxsync.scenarios._controllers import period_of, spelt, users_block
from fluxsync.scenarios._devices import NetworkDevice
from fluxsync.scenarios._layout import Demands, Layout, branch_names
from fluxsync.scenarios._parameters import block_values
from fluxsync.scenarios._schema import ALL_UNITS, BlockTable
from fluxsync.scenarios._scopes import PERIOD, all_slots

_NETWORK: dict[str, DeviceKind] = {"bus": bus.KIND, "load": load.KIND, "line": branch.KIND}


@dataclass(frozen=True)
class Attachment:
    """One table, with its block loaded."""

    name: str
    table: BlockTable
    block: Block
    keys: Mapping[str, Any]  # the table's parameters, under the scope `name`

    @property
    def where(self) -> str:
        return f"blocks.{self.name}"

    def placed(self, given: Mapping[str, Any], where: str) -> Block:
        return self.block.placed(self.name, period_of(self.block, self.name, given, where), {})


def attachments(tables: Mapping[str, BlockTable], folder: Path) -> list[Attachment]:
    return [_attachment(name, table, folder) for name, table in tables.items()]


def _attachment(name: str, table: BlockTable, folder: Path) -> Attachment:
    where, choice = f"blocks.{name}", spelt(table.model, f"blocks.{name}.model")
    if not (name.isidentifier() and name.isascii()):
        raise InputError(f"{where}: a block's name is a word of letters, digits and underscores.")
    if name in {
        word for slot in all_slots() if not slot.newer for word in (slot.scope, slot.alias)
    }:
        raise InputError(f"{where}: {name!r} is a key of units. Give the block another name.")
    if names_file(choice):
        kind = _NETWORK.get(table.target)
        block = users_block(choice, folder, kind.record if kind else Unit, f"{where}.model")
    elif found := catalogue.block_named(choice):
        block = found
    else:
        roles = {slot.role for slot in all_slots()}
        names = [each for each, other in catalogue.blocks() if other.model.role not in roles]
        raise InputError(f"{where}: {unknown('model', choice, names)}, or a .py file")
    accepted = [*map(str.casefold, block.parameters), PERIOD]
    given = table.model_extra or {}
    for word in given:
        if word not in accepted and whole_key(word) not in accepted[:-1]:
            keys = [*accepted, *BlockTable.model_fields]
            raise InputError(f"{where}: {unknown('key', word, keys)}")
    made = Attachment(name, table, block, {f"{name}.{word}": v for word, v in given.items()})
    block_values((made.placed(made.keys, "blocks"),), made.keys, "blocks")
    return made


def places(attached: Attachment, case: Case) -> list[int] | list[BranchKey]:
    """The buses or the branch that a table names; nothing if it names units."""
    table, numbers = attached.table, [each.number for each in case.buses]
    with error_context(attached.where):
        if table.line:
            return [key(find_branch(case, table.line, table.circuit))]
        if table.load == [ALL_UNITS]:
            if not (loaded := [each.bus for each in case.loads if each.mw > 0]):
                raise InputError("the case has no load that draws power.")
            return list(dict.fromkeys(loaded))
        named = [int(number) for number in table.bus or table.load or ()]
        for number in named:
            if number not in numbers:
                raise InputError(unknown("bus", number, numbers))
        return list(dict.fromkeys(named))


def demands(attached: Sequence[Attachment], case: Case) -> Demands:
    """What the circuit must offer to these blocks."""
    breakers: dict[BranchKey, str] = {}
    loads: set[int] = set()
    for each in attached:
        for place in places(each, case):
            if isinstance(place, int):
                loads |= {place} if each.table.load else set()
            elif "breaker" in each.block.outputs | each.block.event_outputs:
                breakers.setdefault(place, each.where)
    return Demands(breakers, frozenset(loads))


def network_devices(
    attached: Sequence[Attachment], case: Case, layout: Layout, notes: list[str]
) -> Iterator[NetworkDevice]:
    """The buses and branches that carry blocks."""
    by_place: dict[int | BranchKey, list[Attachment]] = {}
    for each in attached:
        for place in places(each, case):
            with error_context(each.where):
                _require_in_plant(place, layout)
            by_place.setdefault(place, []).append(each)
    names = {key(each): name for name, each in branch_names(layout.case)} if by_place else {}
    for place, here in by_place.items():
        name = f"bus{place}" if isinstance(place, int) else names[place]
        if any(unit.name.casefold() == name for unit in case.generators):
            raise InputError(f"{here[0].where}: a unit has taken the name {name}. Rename the unit.")
        target = max((each.table.target for each in here), key=list(_NETWORK).index)
        kind, given = _NETWORK[target], {k: v for each in here for k, v in each.keys.items()}
        sensors = catalogue.default_of(kind.slots[0]).placed(kind.slots[0].scope, 0.0, {})
        blocks = with_attached([sensors], here, given, "blocks")
        with error_context(f"blocks: {name}"):
            notes += (f"On {name}, {text}" for text in misfits(blocks, kind, target))
        yield NetworkDevice(name, kind, blocks, block_values(blocks, given, "blocks"), place)


def with_attached(
    own: Sequence[Block], attached: Sequence[Attachment], given: Mapping[str, Any], where: str
) -> tuple[Block, ...]:
    """A device's blocks in running order. Attached ones follow the sensors, or their `after`."""
    sensors = [block.scope for block in own if block.model.role == "sensors"]
    following: dict[str, list[Block]] = {block.scope: [] for block in own}
    for each in attached:
        after = each.table.after or sensors[-1]
        if after not in following:
            raise InputError(f"{each.where}.after: {unknown('block', after, following)}")
        following[after].append(each.placed(given, where))
        following[each.name] = []

    def run(block: Block) -> Iterator[Block]:
        yield block
        for later in following[block.scope]:
            yield from run(later)

    return tuple(each for block in own for each in run(block))


def _require_in_plant(place: int | BranchKey, layout: Layout) -> None:
    for unit in layout.case.generators:
        if (step_up := layout.step_ups.get(unit.name)) and place in (unit.bus, key(step_up)):
            part = f"bus {place}" if isinstance(place, int) else f"branch {branch_name(step_up)}"
            raise InputError(f'{part} lies inside {unit.name}; give unit = "{unit.name}" instead.')
    if not isinstance(place, int) and place not in map(key, layout.present):
        raise InputError("that branch is out of service, and nothing can connect it.")
