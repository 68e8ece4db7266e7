"""Results as plain data. Later versions may add fields, so none is made by position."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, fields
from typing import Any, TypeAlias, TypeVar

Value: TypeAlias = "str | int | float | bool | list[Value] | None"
"""The value of a property. Dates and moments are text in ISO 8601."""

Point: TypeAlias = tuple[float, float, float]

_Data = TypeVar("_Data")
_SHOWN_PLACES = 3


def from_json(kind: type[_Data], json: Mapping[str, Any], **others: Any) -> _Data:
    """A dataclass from those of the keys that it has fields for."""
    names = {field.name for field in fields(kind)}  # type: ignore[arg-type]
    return kind(**{name: value for name, value in json.items() if name in names} | others)


def printable(text: str) -> str:
    """Text from a file, with nothing in it that a terminal would obey."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


@dataclass(frozen=True, kw_only=True)
class Entry:
    """One thing that happened, with every place where it did."""

    kind: str
    """`dropped`, `approximated`, `repaired`, `warning` or `note`."""
    code: str
    """The stable name by which programs know it."""
    aspect: str
    """What it happened to, such as `geometry` or `property`."""
    message: str
    """The thing and the cause."""
    count: int
    """How often it happened."""
    places: tuple[str, ...]
    """The first places, as the source names them."""

    @property
    def is_loss(self) -> bool:
        """Whether the result holds less than the source did."""
        return self.kind in ("dropped", "approximated")

    def __str__(self) -> str:
        shown = self.places[:_SHOWN_PLACES]
        times = f"{self.count} times" if self.count > max(len(shown), 1) else ""
        detail = ": ".join(filter(None, [times, ", ".join(shown)]))
        return printable(f"{self.kind}: {self.message}" + (f" ({detail})" if detail else ""))


class Report(tuple[Entry, ...]):
    """What was dropped, approximated or repaired. `pandas.DataFrame(report)` has a row for each."""

    @classmethod
    def _of(cls, entries: Iterable[Mapping[str, Any]]) -> Report:
        return cls(from_json(Entry, entry, places=tuple(entry["places"])) for entry in entries)

    @property
    def losses(self) -> Report:
        """The entries that `strict=True` refuses."""
        return Report(entry for entry in self if entry.is_loss)

    def __str__(self) -> str:
        return "\n".join(map(str, self))


@dataclass(frozen=True, kw_only=True)
class Summary:
    """What was written."""

    format: str
    """The format, such as `glb` or `fragments`."""
    treatment: str
    """How it came from the input: `copied`, `repaired`, `edited` or `rebuilt`."""
    files: tuple[str, ...]
    """The names of the files from the output's folder, the main one first."""
    nodes: int | None
    """The nodes of the scene, or none if the file did not pass through one."""
    triangles: int | None
    """The triangles that it draws, counting every instance, or none likewise."""
    report: Report
    """What was dropped, approximated or repaired on the way."""
    contents: Mapping[str, bytes] = field(repr=False)
    """Each file by its name, if there was no target to write to."""

    @property
    def data(self) -> bytes:
        """The one file of `contents`."""
        if len(self.contents) != 1:
            count = len(self.contents)
            raise AttributeError(f"{count} files are in memory, and not one; see `contents`")
        return next(iter(self.contents.values()))

    def to_dict(self) -> dict[str, Any]:
        """All but the contents, in types that JSON has."""
        entries = [asdict(entry) | {"places": list(entry.places)} for entry in self.report]
        plain = {name: value for name, value in vars(self).items() if name != "contents"}
        return plain | {"files": list(self.files), "report": entries}


@dataclass(frozen=True, kw_only=True)
class Property:
    """A named value. A node may have several with the same group and name."""

    group: str
    """Its set, such as `Pset_WallCommon`; empty for the node's own attributes."""
    name: str
    """Its name within the group."""
    value: Value
    """Its value."""
    unit: str | None
    """The unit, as the source spells it."""
    type: str
    """`text`, `integer`, `real`, `boolean`, `date`, `timestamp`, `list` or `null`."""

    @classmethod
    def _of(cls, native: tuple[str, str, Value, str | None, str]) -> Property:
        group, name, value, unit, kind = native
        return cls(group=group, name=name, value=value, unit=unit, type=kind)


@dataclass(frozen=True, kw_only=True)
class Measures:
    """The size of something as it is drawn, counting every instance."""

    triangles: int
    """Triangles."""
    lines: int
    """Line segments."""
    points: int
    """Points."""
    area: float
    """The area of the triangles, in square metres."""
    volume: float
    """The volume inside them, in cubic metres. It means nothing unless they are closed."""
    bounds: tuple[Point, Point] | None
    """The least and the greatest corner of the box around it, in the model's frame."""


@dataclass(frozen=True, kw_only=True)
class Difference:
    """One difference between two models."""

    change: str
    """`added`, `removed`, `moved`, `reshaped`, `reparented` or `changed`."""
    aspect: str
    """What differs, such as `placement` or `property`."""
    path: str
    """The node's path, in the earlier model if it is there; empty for the model itself."""
    guid: str | None
    """The node's GUID."""
    detail: str
    """The particulars, for people to read."""


@dataclass(frozen=True, kw_only=True)
class Violation:
    """One broken rule of a format."""

    severity: str
    """`error` or `warning`."""
    rule: str
    """The rule's name."""
    place: str
    """Where it is broken, in the format's own terms."""
    message: str
    """What was found."""
    remedy: str
    """What to do about it."""


@dataclass(frozen=True, kw_only=True)
class Format:
    """A file format."""

    format: str
    """What a `Summary` calls it."""
    name: str
    """Its name, which `to` takes."""
    extensions: tuple[str, ...]
    """Its extensions, without the dot. `to` takes these too."""
    reads: bool
    """Whether it can be read."""
    writes: bool
    """Whether it can be written."""
