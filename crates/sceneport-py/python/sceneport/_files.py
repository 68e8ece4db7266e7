"""Work on whole files."""

import json
import os
from collections.abc import Iterable
from typing import Any, Unpack

from . import _native
from ._arguments import (
    FileOptions,
    Options,
    Path,
    Progress,
    ReadOptions,
    Source,
    Target,
    deliver,
    options_of,
    source_of,
    stem_of,
    watch_of,
)
from ._errors import OptionError
from ._results import Format, Summary, Violation, from_json


def convert(
    source: Source,
    target: Target = None,
    *,
    to: str | None = None,
    name: Path | None = None,
    progress: Progress | None = None,
    jobs: int | None = None,
    **options: Unpack[Options],
) -> Summary:
    """Converts a file of any format to any other, as `sceneport convert` does.

    The source's format comes from its content, and the target's from `to` or its extension.
    Without a target, the summary holds the files. `name` is the file name of a source that is
    bytes, and `jobs` the number of threads. All of a conversion's files appear, or none.
    """
    given = options_of(options), watch_of(progress, jobs)
    file = source_of(source, name)
    return deliver(target, to, stem_of(file), lambda out: _native.convert(file, out, *given))


def merge(
    sources: Iterable[Source],
    target: Target = None,
    *,
    to: str | None = None,
    progress: Progress | None = None,
    jobs: int | None = None,
    **options: Unpack[Options],
) -> Summary:
    """Joins models of any formats into one, lined up by their georeferences."""
    given = options_of(options), watch_of(progress, jobs)
    if isinstance(sources, str | bytes | os.PathLike) or hasattr(sources, "read"):
        raise TypeError("expected a list of sources, and not a single one")
    files = [source_of(source) for source in sources]
    if not files:
        raise OptionError("there is no model to merge")
    return deliver(target, to, "model", lambda out: _native.merge(files, out, *given))


def info(
    source: Source,
    *,
    mesh: bool = False,
    name: Path | None = None,
    progress: Progress | None = None,
    jobs: int | None = None,
    **options: Unpack[ReadOptions],
) -> dict[str, Any]:
    """A file's format, counts, size and place, as `sceneport info --json` gives them.

    An IFC or BRL-CAD file is meshed for its size only if `mesh` is true.
    """
    given = options_of(options, ReadOptions), watch_of(progress, jobs)
    facts: dict[str, Any] = json.loads(_native.info(source_of(source, name), mesh, *given))
    return facts


def validate(
    source: Source,
    *,
    name: Path | None = None,
    progress: Progress | None = None,
    jobs: int | None = None,
    **options: Unpack[FileOptions],
) -> list[Violation]:
    """Every rule of its format that a file breaks."""
    given = options_of(options, FileOptions), watch_of(progress, jobs)
    violations = json.loads(_native.validate(source_of(source, name), *given))
    return [from_json(Violation, violation) for violation in violations]


def formats() -> list[Format]:
    """Every format that is read or written."""
    facts = json.loads(_native.formats())
    return [from_json(Format, known, extensions=tuple(known["extensions"])) for known in facts]
