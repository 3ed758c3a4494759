"""The order of the sections of a PSS/E .raw file, and of the columns of their records."""

from fluxsync.io._record import Columns, Record, columns_of

VERSIONS = range(30, 37)

# The records of a file by section. Each record's `parts` hold the lines that continue it.
Sections = dict[str, list[Record]]

# In both tables, "34:NAME" exists from version 34 on, and "-30:NAME" up to version 30.
_SECTIONS = (
    "bus, load, 31:fixed shunt, 36:voltage droop, generator, 36:rating set, branch, "
    "34:switching device, transformer, area, two-terminal DC line, VSC DC line, "
    "-30:switched shunt, impedance correction, multi-terminal DC line, multi-section line, zone, "
    "inter-area transfer, owner, FACTS device, 31:switched shunt, 32:GNE device, "
    "33:induction machine, 36:load type, 36:interface, 36:interface element, 34:substation"
)
# Columns up to the last one that we read. "3*_" stands for three columns that we skip.
_COLUMNS = {
    "header": "IC SBASE REV XFRRAT NXFRAT BASFRQ",
    "bus": "I NAME BASKV IDE -30:GL -30:BL AREA ZONE 31:OWNER VM VA",
    "load": "I ID STATUS AREA ZONE PL QL IP IQ YP YQ 3*_ 34:DGENP 34:DGENQ 34:DGENF",
    "fixed shunt": "I ID STATUS GL BL",
    "voltage droop": "NAME STATUS",
    "generator": "I ID PG QG QT QB VS IREG 35:NREG MBASE ZR ZX RT XT GTAP STAT RMPCT PT PB "
    "35:BASLOD 8*_ WMOD WPF -34:NREG",
    "branch": "I J CKT R X B 34:NAME 3*_ 34:9*_ GI BI GJ BJ ST",
    "switching device": "I J CKT X _ -35:11*_ STAT",
    "transformer": "I J K CKT CW CZ CM MAG1 MAG2 NMETR NAME STAT 8*_ 33:VECGRP 34:ZCOD",
    "impedances": "R1-2 X1-2 SBASE1-2 R2-3 X2-3 SBASE2-3 R3-1 X3-1 SBASE3-1 VMSTAR ANSTAR",
    "winding": "WINDV NOMV ANG 3*_ 34:9*_ COD CONT 35:NODE RMA RMI VMA VMI NTP TAB",
    "area": "I ISW PDES",
    "two-terminal DC line": "NAME MDC RDC SETVL VSCHD VCMOD RCOMP",
    "converter": "IB N ANGMX ANGMN RC XC EBAS TR TAP TPMX TPMN 2*_ 35:_ 3*_ XCAP",
    "VSC DC line": "NAME MDC RDC",
    "VSC": "IBUS TYPE MODE DCSET ACSET ALOSS BLOSS MINLOSS SMAX IMAX PWF MAXQ MINQ VSREG",
    "impedance correction": "I",
    "point": "T RE 34:IM",
    "multi-terminal DC line": "NAME NCONV NDCBS NDCLN MDC VCONV VCMOD VCONVN",
    "DC converter": "IB N ANGMX ANGMN RC XC EBAS TR TAP TPMX TPMN TSTP SETVL DCPF MARG CNVCOD",
    "DC bus": "IDC IB AREA ZONE DCNAME IDC2 RGRND",
    "DC link": "IDC JDC DCCKT 31:MET RDC",
    "multi-section line": "I J",
    "FACTS device": "NAME I J MODE PDES QDES VSET SHMX 5*_ LINX RMPCT OWNER SET1 SET2 VSREF FCREG",
    "switched shunt": "I 35:ID MODSW 32:ADJM 32:STAT VSWHI VSWLO SWREG 35:NREG RMPCT RMIDNT BINIT",
    "GNE device": "NAME MODEL NTERM",
    "induction machine": "I ID STAT 5*_ 36:NAME TCODE BCODE MBASE RATEKV PCODE PSET 5*_ "
    "RA XA XM R1 X1",
    "substation": "IS",
    "node": "NI NAME I STATUS",
    "switch": "NI NJ CKT NAME TYPE STATUS",
    "terminal": "I NI TYPE",
}


def section_order(version: int) -> list[str]:
    """The sections of a file, in their order."""
    return _for_version(_SECTIONS.split(", "), version)


def layouts(version: int) -> dict[str, Columns]:
    """The columns of each kind of record."""
    return {
        name: columns_of(_for_version(text.split(), version)) for name, text in _COLUMNS.items()
    }


def refuse_change_case(header: Record) -> None:
    """Raise an InputError unless the file holds a whole case."""
    if header.code("IC", (0, 1), 0):
        raise header.error("IC is 1, so this file holds changes to a case, not a whole case.")


def _for_version(entries: list[str], version: int) -> list[str]:
    names: list[str] = []
    for entry in entries:
        bound, _, entry = entry.rpartition(":")
        count, _, name = entry.rpartition("*")
        if version <= int(bound[1:]) if bound.startswith("-") else version >= int(bound or 0):
            names += [name] * int(count or 1)
    return names
