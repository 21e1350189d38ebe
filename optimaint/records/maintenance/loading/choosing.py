"""The rows of one component, since different kinds must not be pooled unasked."""

from dataclasses import replace

import numpy as np

from optimaint.records.maintenance import steps
from optimaint.records.maintenance.events import ENDS, among, spelling
from optimaint.records.maintenance.loading import cells
from optimaint.records.maintenance.loading.stacking import shared_out
from optimaint.records.maintenance.log import Extent, Log
from optimaint.records.maintenance.observations import Flags
from optimaint.tables.table import Column
from optimaint.tables.words import count, fold, option, some

POOLED = "all"
"""As a component, asks for one fit to the lives of every component."""


def components(log: Log, role: str = "component") -> list[str]:
    """The names that the rows have in this role, one spelling of each."""
    entries = sorted(set(log.values[role].tolist())) if role in log.values else []
    names = {spelling(entry): entry for entry in entries}
    return sorted((name for key, name in names.items() if key != ""), key=fold)


def one_component(log: Log) -> Log:
    """The one that the reading asks for, or the only one."""
    wanted = log.reading.component
    role = "component" if "component" in log.values else "position"
    names = components(log, role)
    own = [name for name in names if wanted is not None and spelling(name) == spelling(wanted)]
    if role == "position":
        if log.is_given and wanted and not own and fold(wanted) != POOLED:
            log.table.account.doubt(
                f"No column has the role \"component\", so all the rows are taken for '{wanted}'."
            )
        return _rows_at(log, own[0]) if own and len(names) > 1 else log
    if own or len(names) == 1:
        return rows_of(log, (own or names)[0])
    if wanted is None or fold(wanted) != POOLED:
        whole = (
            "take the role from it" if log.is_given else f"set {option('component_column')} to none"
        )
        lacking = "" if wanted is None else f"no row has '{wanted}'. "
        raise log.table.fail(
            f"{lacking}{log.heading('component')} holds several components: {some(names, 12)}. "
            f"Choose one with {option('component')}, or give '{POOLED}' to pool their lives. "
            f"To take each item as a whole, {whole}."
        )
    return _pooled(log)


def rows_of(log: Log, name: str) -> Log:
    """One component's rows, and those that say when its item was installed or given up."""
    blank, shared = _unnamed(log)
    part = log.take(_rows_with(log, "component", spelling(name)) | shared)
    part.reading = replace(log.reading, component=name)
    if (log.values["listed"] & ~blank).any():  # the register says which items are of this kind
        part.extent = _of_its_items(part)
    _tell(part, "component", name, len(log.times))
    _doubt_unnamed(part, blank & ~shared & among(log.events, *ENDS))
    return part


def _rows_at(log: Log, name: str) -> Log:
    part = log.take(_rows_with(log, "position", spelling(name)))
    part.extent = _of_its_items(part)
    _tell(part, "position", name, len(log.times))
    return part


def _of_its_items(part: Log) -> Extent:
    has_rows = np.bincount(part.items, minlength=len(part.names)) > 0
    return replace(part.extent, known=part.extent.known & has_rows)


def _pooled(log: Log) -> Log:
    """Each component of each item is an item of its own."""
    blank, shared = _unnamed(log)
    _doubt_unnamed(log, blank & ~shared & among(log.events, *ENDS))
    log = shared_out(log.take(~blank | shared), "component", shared[~blank | shared])
    kinds, labels = cells.numbered(log.values["component"])
    items, firsts = steps.by_first_row(log.items * len(labels) + kinds)
    whole, extent = log.items[firsts], log.extent
    names = [
        (log.names[item][0], " / ".join(filter(None, (log.names[item][1], labels[kind]))))
        for item, kind in zip(whole.tolist(), kinds[firsts].tolist(), strict=True)
    ]
    by_item = {key: getattr(extent, key)[whole] for key in ("latest", "unit_latest", "known")}
    reading = replace(log.reading, component=None)
    return replace(
        log, items=items, names=names, extent=replace(extent, **by_item), reading=reading
    )


def _rows_with(log: Log, role: str, key: object) -> Flags:
    column = Column(role, log.values[role].tolist())
    return cells.by_entry(column, lambda entry: spelling(entry) == key, bool)


def _unnamed(log: Log) -> tuple[Flags, Flags]:
    """The rows that name no component, and those of them that are about the whole item."""
    blank = _rows_with(log, "component", "")
    return blank, blank & (log.values["listed"] | log.means("new", "retired", "running"))


def _tell(part: Log, role: str, name: str, rows: int) -> None:
    part.table.account.remark(
        f"Only the rows with '{name}' under {part.heading(role)} are used; "
        f"that leaves out {count(rows - len(part.times), 'row')}."
    )


def _doubt_unnamed(log: Log, lost: Flags) -> None:
    if lost.any():
        log.table.account.doubt(
            f"Left out: {count(lost.sum(), 'row')} of failures or renewals that name no component."
        )
