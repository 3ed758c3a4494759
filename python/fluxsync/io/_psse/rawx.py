"""Read the JSON tables of a PSS/E .rawx file as the records that a .raw file would hold."""

import json
import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any

from fluxsync._errors import InputError, unknown
from fluxsync._text import excerpt
from fluxsync.io._psse.layouts import Sections, refuse_change_case
from fluxsync.io._record import Record, columns_of

# For each table: its section or part, and "field=COLUMN" for the fields that a .raw file names
# otherwise. In most tables, ibus, jbus and kbus are I, J and K.
_TABLES = {
    "caseid": ("header", ""),
    "bus": ("bus", ""),
    "load": ("load", "loadid=ID stat=STATUS dgenm=DGENF"),
    "fixshunt": ("fixed shunt", "shntid=ID stat=STATUS"),
    "voltagedroop": ("voltage droop", ""),
    "generator": ("generator", "machid=ID"),
    "acline": ("branch", "rpu=R xpu=X bpu=B stat=ST"),
    "sysswd": ("switching device", "xpu=X"),
    "transformer": ("transformer", ""),
    "area": ("area", "iarea=I"),
    "twotermdc": ("two-terminal DC line", ""),
    "vscdc": ("VSC DC line", ""),
    "impcor": ("point", "itable=I tap=T refact=RE imfact=IM"),
    "ntermdc": ("multi-terminal DC line", ""),
    "ntermdcconv": ("DC converter", "nbrdg=N"),
    "ntermdcbus": ("DC bus", ""),
    "ntermdclink": ("DC link", ""),
    "msline": ("multi-section line", ""),
    "facts": ("FACTS device", ""),
    "swshunt": ("switched shunt", "shntid=ID"),
    "gne": ("GNE device", ""),
    "indmach": ("induction machine", "imid=ID bc=BCODE"),
    "sub": ("substation", "isub=IS"),
    "subnode": ("node", "isub=IS inode=NI stat=STATUS"),
    "subswd": ("switch", "isub=IS inode=NI jnode=NJ stat=STATUS"),
    "subterm": ("terminal", "isub=IS inode=NI eqid=ID"),
}
_BUSES = {"ibus": "I", "jbus": "J", "kbus": "K"}
# A converter's columns, and how a two-terminal line spells them before its R or I.
_CONVERTER = {"IB": "IP", "N": "NB", "ANGMX": "ANMX", "ANGMN": "ANMN", "TPMX": "TMX", "TPMN": "TMN"}
_CONVERTER |= {name: name for name in ("RC", "XC", "EBAS", "TR", "TAP", "XCAP")}


def read_rawx(path: Path, text: str) -> Sections:
    """Read the tables that we use. A field that is absent or null takes its default."""
    try:
        document = json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        reason = f"this is not JSON, as a .rawx file must be: {error.msg}"
        raise InputError(f"{path}, line {error.lineno}: {reason}.") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: a value is too long or too deeply nested.") from None
    network = _members(_members(document).get("network"))
    if "bus" not in network:
        raise InputError(f"{path}: there is no table network.bus. Is this a PSS/E .rawx file?")
    sections: Sections = defaultdict(list)
    for table, (section, renames) in _TABLES.items():
        if table in network:
            names = _BUSES | dict(pair.split("=") for pair in renames.split())
            sections[section] = _records(path, table, _members(network[table]), names)
    sections["header"] = sections["header"][:1] or [Record(path, "caseid", [])]
    refuse_change_case(sections["header"][0])
    _unfold_wide_rows(sections)
    sections["impedance correction"] = sections["point"]  # one of its points stands for each table
    _gather(sections, "impedance correction", "I", "point")
    _gather(sections, "multi-terminal DC line", "NAME", "DC converter", "DC bus", "DC link")
    _gather(sections, "substation", "IS", "node", "switch", "terminal")
    return sections


def _members(value: Any) -> dict[str, Any]:
    return {key.lower(): item for key, item in value.items()} if isinstance(value, dict) else {}


def _records(path: Path, name: str, table: dict[str, Any], names: dict[str, str]) -> list[Record]:
    fields, rows = table.get("fields"), table.get("data")
    if not isinstance(fields, list) or not isinstance(rows, list):
        raise InputError(f'{path}: the table {name} needs the lists "fields" and "data".')
    spelt = (str(field).strip().lower() for field in fields)
    columns = columns_of([names.get(field, field.upper().replace("_", "-")) for field in spelt])
    if rows and not isinstance(rows[0], list):  # a table of one row may go without outer brackets
        rows = [rows]
    records = []
    for number, row in enumerate(rows, 1):
        place = f"row {number} of {name}"
        if not isinstance(row, list) or any(row[len(fields) :]):
            fault = f"`{excerpt(str(row))}` is not a list of up to {len(fields)} values"
            raise InputError(f"{path}, {place}: {fault}.")
        records.append(Record(path, place, ["" if v is None else str(v) for v in row], columns))
    return records


def _unfold_wide_rows(sections: Sections) -> None:
    """Find the parts of the items that take one row here, and several lines in a .raw file."""

    def numbered(row: Record, number: int) -> Record:
        found = (re.fullmatch(rf"([A-Z]+){number}", name) for name in row.columns)
        return replace(row, columns={m[1]: row.columns[m[0]] for m in found if m})

    def converter(row: Record, end: str) -> Record:
        names = {ours: name + end for ours, name in _CONVERTER.items() if name + end in row.columns}
        return replace(row, columns={ours: row.columns[name] for ours, name in names.items()})

    for index, row in enumerate(sections["transformer"]):
        windings = [numbered(row, n) for n in ((1, 2, 3) if row.integer("K", 0) else (1, 2))]
        parts = {"impedances": [row], "winding": windings}
        sections["transformer"][index] = replace(row, parts=parts)
    sections["VSC DC line"] = [
        replace(row, parts={"VSC": [numbered(row, 1), numbered(row, 2)]})
        for row in sections["VSC DC line"]
    ]
    sections["two-terminal DC line"] = [
        replace(row, parts={"converter": [converter(row, "R"), converter(row, "I")]})
        for row in sections["two-terminal DC line"]
    ]


def _gather(sections: Sections, section: str, column: str, *parts: str) -> None:
    """Give each record of `section` the rows of the tables `parts` that agree in `column`."""

    def key(row: Record) -> object:
        return row.text(column).casefold() if column == "NAME" else row.integer(column)

    heads = {key(head): replace(head, parts={p: [] for p in parts}) for head in sections[section]}
    for part in parts:
        for row in sections.pop(part, ()):
            if key(row) not in heads:
                raise row.error(unknown(section, excerpt(row.text(column)), heads))
            heads[key(row)].parts[part].append(row)
    sections[section] = list(heads.values())
