"""Tables on their way to data frames, and back."""

from __future__ import annotations

import datetime
import decimal
import math
import numbers
import re
from collections.abc import Iterable, Mapping, Sequence
from collections.abc import Set as AbstractSet
from typing import Any, Protocol, TypeAlias

from ._errors import OptionError
from ._results import Value

_NUMBER = re.compile(r"\s*[+-]?[0-9]+(\.[0-9]+)?\s*")


class Frame(Protocol):
    """A data frame of pandas or Polars."""

    @property
    def columns(self) -> Any: ...

    def __getitem__(self, column: Any, /) -> Any: ...


Cells: TypeAlias = Frame | Mapping[str, Iterable[object]] | Iterable[Mapping[str, object]]


class Table(dict[str, list[Value]]):
    """A schedule: each column's values under its heading, as data frames take them.

    A heading has its unit, as in `@volume [m3]`. Looking a column up needs only its name.
    """

    units: dict[str, str | None]
    """Each column's unit, by its name."""

    @classmethod
    def _of(cls, columns: list[tuple[str, str | None, list[Value]]]) -> Table:
        table = cls((f"{name} [{unit}]" if unit else name, cells) for name, unit, cells in columns)
        table.units = {name: unit for name, unit, _ in columns}
        return table

    def __missing__(self, name: str) -> list[Value]:
        if not self.units.get(name):
            raise KeyError(name)
        return self[f"{name} [{self.units[name]}]"]

    def __contains__(self, name: object) -> bool:
        return super().__contains__(name) or name in self.units

    def get(self, name: str, default: Any = None, /) -> Any:
        """A column by its heading or its name, or else `default`."""
        try:
            return self[name]
        except KeyError:
            return default

    def rows(self) -> list[dict[str, Value]]:
        """Each row's values by their headings."""
        return [dict(zip(self, row, strict=True)) for row in zip(*self.values(), strict=True)]


def cell_of(value: Any) -> str | None:
    """A value as it is typed into a sheet, or none if it stands for an empty cell."""
    if isinstance(value, str):
        # An apostrophe keeps digits text, unless the property is a number already.
        return f"'{value.strip()}" if _NUMBER.fullmatch(value) else value
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return None
    if isinstance(value, datetime.date):
        return value.isoformat()
    if type(value).__name__ == "datetime64":
        return None if str(value) == "NaT" else str(value)
    if hasattr(value, "tolist"):
        return cell_of(value.tolist())
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_item_of, value))}]"
    if isinstance(value, float) and math.isnan(value):
        return None
    if isinstance(value, int | float | decimal.Decimal):
        return str(value)
    raise OptionError(f"{value!r} is no value of a property; give text, a number or a date")


def _item_of(value: object) -> str:
    return value if isinstance(value, str) else (cell_of(value) or "").removesuffix(".0")


def rows_of(table: Any) -> list[Sequence[float | str | None]]:
    """The headings and then the rows of a data frame, a mapping of columns or a list of rows."""
    if hasattr(table, "reset_index") and any(table.index.names):
        table = table.reset_index(allow_duplicates=True)
    if hasattr(table, "itertuples"):
        headings, rows = list(table.columns), table.itertuples(index=False, name=None)
    elif hasattr(table, "columns") or isinstance(table, Mapping):
        headings = list(getattr(table, "columns", table))
        rows = zip(*_columns_of(table, headings), strict=True)
    else:
        records = list(table)
        if not all(isinstance(record, Mapping) for record in records):
            raise TypeError("expected a data frame, a mapping of columns or a list of mappings")
        headings = list({heading: None for record in records for heading in record})
        rows = ([record.get(heading) for heading in headings] for record in records)
    columns = map(_cells_of, zip(*rows, strict=True))
    return [[str(heading) for heading in headings], *zip(*columns, strict=True)]


def _cells_of(column: Sequence[Any]) -> list[float | str | None]:
    pairs = [(value, cell_of(value)) for value in column]
    # pandas makes midnights of dates.
    midnight = "T00:00:00"
    if all(not isinstance(value, str) and cell.endswith(midnight) for value, cell in pairs if cell):
        return [cell and cell.removesuffix(midnight) for _, cell in pairs]
    # As text, a fraction would be read by the decimal mark of the text around it.
    return [float(cell) if cell and _is_fraction(value) else cell for value, cell in pairs]


def _is_fraction(value: object) -> bool:
    if isinstance(value, numbers.Integral):
        return False
    return isinstance(value, numbers.Real | decimal.Decimal) and math.isfinite(value)


def _columns_of(table: Any, headings: list[str]) -> list[list[object]]:
    for heading in headings:
        if isinstance(table[heading], str) or not isinstance(table[heading], Iterable):
            raise OptionError(f"the column {heading!r} is a single value; give a list")
        if isinstance(table[heading], Mapping | AbstractSet | bytes | bytearray):
            kind = type(table[heading]).__name__
            raise OptionError(f"the column {heading!r} is of type {kind}; give a list of its cells")
    columns = [list(table[heading]) for heading in headings]
    if len({len(column) for column in columns}) > 1:
        lengths = {heading: len(column) for heading, column in zip(headings, columns, strict=True)}
        raise OptionError(f"the columns differ in length: {lengths}")
    return columns
