"""The types of arguments, and their way into the native module."""

from __future__ import annotations

import errno
import io
import json
import operator
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeAlias, TypedDict

from ._errors import OptionError
from ._results import Report, Summary, from_json

if TYPE_CHECKING:
    from ._native import _Source, _Target, _Watch, _Written


class Readable(Protocol):
    def read(self) -> bytes: ...


class Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...


Path: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = Path | bytes | bytearray | memoryview | Readable
"""A path, a file's bytes, or a binary file object."""
Target: TypeAlias = Path | Writable | None
"""A path, a binary file object, or none to keep the files in the summary."""
Progress: TypeAlias = Callable[[str, int, int], object]
"""Is given the stage, the steps done, and the steps in all or 0. What it raises ends the work."""

Length: TypeAlias = float | str
Names: TypeAlias = str | Iterable[str]
Numbers: TypeAlias = str | Iterable[float]
Axis: TypeAlias = Literal["y", "z"]


class SelectOptions(TypedDict, total=False):
    """Which nodes to take. Names, GUIDs, categories and classes add up, and the rest narrow."""

    object: Names | None
    guid: Names | None
    category: Names | None
    class_: Names | None
    exclude_category: Names | None
    within: Names | None
    where: Names | None


class LimitOptions(TypedDict, total=False):
    untrusted: bool
    limits: Mapping[str, int | str] | None


class FileOptions(LimitOptions, total=False):
    files_in: Path | None


class ShapeOptions(SelectOptions, total=False):
    lods: int | None
    level: int | None
    origin: Numbers | None
    turn: float | None
    move: Numbers | None
    anchor: Numbers | None
    heading: float | None
    crs: int | str | None


class ReadOptions(ShapeOptions, FileOptions, total=False):
    """The options of `open` and `info`."""

    quality: Literal["draft", "normal", "fine"] | None
    angle: float | None
    chord: Length | None
    relative_chord: float | None
    air: bool
    undrawn: bool
    units: Length | None
    up: Axis | None


class SaveOptions(ShapeOptions, LimitOptions, total=False):
    """The options of `Part.save`."""

    strict: bool
    repair: bool
    compress: bool
    instancing: bool
    web: bool
    properties: Literal["all", "none", "sidecar"] | None
    output_up: Axis | None
    output_units: Length | None
    split: bool
    stl_text: bool


class Options(ReadOptions, SaveOptions, total=False):
    """The options of `convert` and `merge`: the command line's flags."""


def options_of(options: Mapping[str, object], only: type | None = None) -> str:
    """Options as JSON. The library checks them, but does not know which call takes `only` some."""
    for name, value in options.items():
        if only is not None and name not in only.__annotations__:
            known = ", ".join(only.__annotations__)
            raise OptionError(f"there is no option {name!r} here; the options are {known}")
        if isinstance(value, bytes | bytearray):
            raise OptionError(f"the option {name} is bytes; give text")

    def encoded(name: str, value: object) -> str:
        try:
            return f"{json.dumps(name)}: {json.dumps(value, default=_plain, allow_nan=False)}"
        except (TypeError, ValueError) as error:
            raise OptionError(f"invalid value {value!r} for the option {name}: {error}") from None

    return "{" + ", ".join(encoded(*option) for option in options.items()) + "}"


def _plain(value: Any) -> object:
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Iterable):
        return sorted(value) if isinstance(value, set | frozenset) else list(value)
    raise TypeError("expected text, a number, or a list of those")


def text_of(value: float | Numbers, between: str = ",") -> str:
    """A number or several, as a flag spells them."""
    is_many = isinstance(value, Iterable) and not isinstance(value, str)
    return between.join(map(str, value)) if is_many else str(value)  # type: ignore[arg-type]


def names_of(names: Names | None) -> list[str]:
    return [] if names is None else [names] if isinstance(names, str) else list(names)


def source_of(source: Source, name: Path | None = None) -> _Source:
    if isinstance(source, str | os.PathLike):
        if name is not None:
            raise OptionError("name is for a source that is bytes or a file object")
        return os.fsdecode(source)
    if not isinstance(source, bytes | bytearray | memoryview):
        if isinstance(source, io.TextIOBase) or not hasattr(source, "read"):
            kind = type(source).__name__
            raise TypeError(f"expected a path, bytes or a binary file object, and not {kind}")
        if name is None and isinstance(own := getattr(source, "name", None), str):
            name = own
        source = source.read()
    return bytes(source), None if name is None else os.fsdecode(name)


def stem_of(source: _Source) -> str:
    """What files in memory are named after."""
    name = source if isinstance(source, str) else source[1]
    return PurePath(name or "").stem.encode(errors="replace").decode() or "model"


def watch_of(progress: Progress | None, jobs: int | None) -> _Watch:
    if progress is not None and not callable(progress):
        raise TypeError("progress must be a function of the stage, the steps done and their total")
    if jobs is not None and operator.index(jobs) < 1:
        raise OptionError(f"jobs is {jobs}; give a number of threads, 1 or more")
    return progress, jobs


def deliver(
    target: Target, to: str | None, stem: str, write: Callable[[_Target], _Written]
) -> Summary:
    """Has `write` fill the target."""
    if target is None:
        summary, contents = write({"path": None, "to": to, "stem": stem})
    elif isinstance(target, str | os.PathLike):
        summary, contents = write({"path": os.fsdecode(target), "to": to, "stem": None})
    elif hasattr(target, "write") and not isinstance(target, io.TextIOBase):
        summary, contents = write({"path": None, "to": to, "stem": None})
        _write_all(target, contents.popitem()[1])
    else:
        kind = type(target).__name__
        raise TypeError(f"expected a path, a binary file object or None, and not {kind}")
    facts = json.loads(summary)
    files, report = tuple(facts["files"]), Report._of(facts["report"])
    return from_json(Summary, facts, files=files, report=report, contents=contents)


def _write_all(file: Writable, data: bytes) -> None:
    if not isinstance(file, io.RawIOBase):
        file.write(data)
        return
    # A file without a buffer may take less than it is given.
    rest = memoryview(data)
    while rest:
        count = file.write(rest)
        if not count:
            raise BlockingIOError(errno.EAGAIN, "the file takes no more bytes now")
        rest = rest[count:]
