"""Which column plays which part in a record, and the name of the rule that said so."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from optimaint.base.errors import InputError
from optimaint.records import roles
from optimaint.records.maintenance.observations import Options
from optimaint.tables.numbers import is_missing
from optimaint.tables.table import Column, DataTable

OPTIONS = (
    "item",
    "time",
    "event",
    "entry",
    "installed",
    "end",
    "last_sound",
    "count",
    "duration",
    "cost",
    "component_column",
)
"""The parts that an option of the same name gives to a column."""


Origin = tuple[int, str]
"""A table, 0 or 1, and the key that finds one of its columns."""


@dataclass(eq=False)
class Traced(Column):
    """A column to reason about, which may be made of several of the files' own."""

    origins: tuple[Origin, ...] = ()


def traced(table: DataTable, place: int) -> DataTable:
    """A copy to work on, which leaves the table as it is."""
    columns: list[Column] = [
        Traced(c.name, c.cells, ((place, table.key_of(c)),)) for c in table.columns
    ]
    return replace(table, columns=columns, account=table.account.copy())


def origins(*columns: Column) -> tuple[Origin, ...]:
    return tuple(each for c in columns if isinstance(c, Traced) for each in c.origins)


@dataclass
class Parts:
    """`columns` and `rules` are by part. A part that the user switched off has no columns."""

    table: DataTable
    columns: dict[str, list[Column]] = field(default_factory=dict)
    rules: dict[str, str] = field(default_factory=dict)

    @classmethod
    def given(cls, table: DataTable, options: Options) -> "Parts":
        parts = cls(table)
        for part in OPTIONS:
            name = getattr(options, part)
            if name is None:
                continue
            known = any(column.name == name for column in table.columns)
            off = name.lower() == "none" and not known
            names = name.split("+") if part in ("item", "cost") and not known else [name]
            columns = [] if off else [table.column(each.strip()) for each in names]
            if taken := [other for other, held in parts.columns.items() if held == columns != []]:
                raise InputError(f"One column is given for both {taken[0]} and {part}.")
            parts.assign(part, columns, "given")
        return parts

    def __getitem__(self, part: str) -> Column | None:
        return next(iter(self.columns.get(part, ())), None)

    def assign(self, part: str, columns: Iterable[Column], rule: str) -> None:
        self.columns[part], self.rules[part] = list(columns), rule

    def release(self, part: str) -> None:
        self.columns.pop(part, None)
        self.rules.pop(part, None)

    def set_aside(self, part: str) -> None:
        """Its columns play no part after all, and are not free for another."""
        self.columns[f"idle {part}"] = self.columns.pop(part)

    def key(self, column: Column) -> str:
        """How an option names the column."""
        return self.table.key_of(column)

    def is_open(self, part: str) -> bool:
        return part not in self.columns

    def free(self) -> list[Column]:
        """The columns that hold something and play no part yet."""
        taken = [column for columns in self.columns.values() for column in columns]
        left = [column for column in self.table.columns if column not in taken]
        return [column for column in left if not all(map(is_missing, filter(None, column.cells)))]

    def choose(self, part: str, what: str, rules: Mapping[str, Iterable[Column]]) -> Column | None:
        """Give an open part to the column of the first rule that has one; ask if it has two."""
        if self.is_open(part):
            for rule, candidates in rules.items():
                if found := roles.pick(self.table, part, what, candidates):
                    self.assign(part, [found], rule)
                    break
        return self[part]

    def within(self, table: DataTable) -> "Parts":
        """The same parts in a table that has some of this one's rows."""
        twin = dict(zip(self.table.columns, table.columns, strict=True))
        columns = {part: [twin[c] for c in held] for part, held in self.columns.items()}
        return Parts(table, columns, dict(self.rules))
