"""Tables on their way to data frames, and back."""

from __future__ import annotations

import csv
import datetime
import io
import math
import re
from collections.abc import Iterable, Mapping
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
    if isinstance(value, int | float) or type(value).__name__ == "Decimal":
        return str(value)
    raise OptionError(f"{value!r} is no value of a property; give text, a number or a date")


def _item_of(value: object) -> str:
    return value if isinstance(value, str) else (cell_of(value) or "").removesuffix(".0")


def csv_of(table: Any) -> bytes:
    """A data frame, a mapping of columns or a list of rows, as CSV."""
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
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_ALL)
    writer.writerow(headings)
    writer.writerows([cell_of(value) for value in row] for row in rows)
    return text.getvalue().encode()


def _columns_of(table: Any, headings: list[str]) -> list[list[object]]:
    for heading in headings:
        if isinstance(table[heading], str) or not isinstance(table[heading], Iterable):
            raise OptionError(f"the column {heading!r} is a single value; give a list")
    columns = [list(table[heading]) for heading in headings]
    if len({len(column) for column in columns}) > 1:
        lengths = {heading: len(column) for heading, column in zip(headings, columns, strict=True)}
        raise OptionError(f"the columns differ in length: {lengths}")
    return columns
