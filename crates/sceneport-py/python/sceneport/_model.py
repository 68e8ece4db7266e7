"""A model that stays open."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NoReturn, Unpack, overload

from . import _native
from ._arguments import (
    Length,
    Names,
    Numbers,
    Path,
    Progress,
    ReadOptions,
    SaveOptions,
    SelectOptions,
    Source,
    Target,
    deliver,
    names_of,
    options_of,
    source_of,
    stem_of,
    text_of,
    watch_of,
)
from ._errors import NotFoundError, OptionError, ReportWarning, warn
from ._meshes import Mesh, Picture, Triangles, array, matrix
from ._results import (
    Difference,
    Measures,
    Point,
    Property,
    Report,
    Summary,
    Value,
    from_json,
    printable,
)
from ._tables import Cells, Table, cell_of, rows_of

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_NOTEBOOK_SIZE = (640, 400)
_LABELS = ("name", "guid", "category", "source_id")


def open(
    source: Source,
    *,
    name: Path | None = None,
    progress: Progress | None = None,
    jobs: int | None = None,
    **options: Unpack[ReadOptions],
) -> Model:
    """Reads and meshes a file of any format. The file is not held open."""
    given = options_of(options), watch_of(progress, jobs)
    file = source_of(source, name)
    return Model(_native.open(file, *given), stem_of(file))


@dataclass(frozen=True, kw_only=True)
class Change:
    """One property that an edit changed."""

    node: Node
    """Whose it is."""
    before: Property | None
    """What it was, if the node had it."""
    after: Property | None
    """What it is, unless it was removed."""
    _words: str = field(repr=False, compare=False)

    def __str__(self) -> str:
        return printable(self._words)


class _Scope:
    """What a model, a part of one and a single node can all do."""

    _stem: str
    _identity: object
    """The same for all that belongs to one model."""

    @property
    def _part(self) -> _native.Part:
        raise NotImplementedError

    def _nodes_of(self, natives: Iterable[_native.Node]) -> list[Node]:
        return [Node(native, self) for native in natives]

    def select(self, **options: Unpack[SelectOptions]) -> Part:
        """The nodes that the options take. Taking none is a `NotFoundError`.

        Names, GUIDs, categories and classes are sought here and below. `where`, `within` and
        `exclude_category` narrow what those find, or without them the nodes that are here.
        """
        part, report = self._part.select(options_of(options, SelectOptions))
        warn(report)
        return Part(part, self)

    def measure(self) -> Measures:
        """The size of all that is here and below."""
        facts = json.loads(self._part.measure())
        box = facts["bounds"]
        return from_json(Measures, facts, bounds=box and (tuple(box["min"]), tuple(box["max"])))

    def triangles(self) -> Triangles:
        """All triangles here and below, as one mesh. Lines and points are in `Node.meshes`."""
        import numpy as np

        part = self._part
        positions, indices, owners = part.triangles()
        drawing, places = np.unique(array(owners, "uint32"), return_inverse=True)
        return Triangles(
            positions=array(positions, "float64", 3),
            indices=array(indices, "uint32", 3),
            owners=places,
            nodes=self._nodes_of(part.nodes_at(drawing.tolist())),
        )

    def schedule(
        self,
        columns: Names | None = None,
        *,
        sum_by: Names | None = None,
        densities: Source | None = None,
        out: Path | None = None,
        progress: Progress | None = None,
        jobs: int | None = None,
    ) -> Table:
        """A table with a row for each node, as `sceneport schedule` makes it.

        The columns are a list, or one text with commas. `sum_by` gives a row for each value of a
        column instead, with totals. `densities` is a `.density` file for the masses of BRL-CAD's
        regions. `out` is a `.csv` or `.xlsx` file to write the table to as well.
        """
        table, report = self._part.schedule(
            _listed(columns),
            _listed(sum_by),
            None if densities is None else source_of(densities),
            None if out is None else os.fsdecode(out),
            watch_of(progress, jobs),
        )
        warn(report)
        return Table._of(table)

    def set(self, values: Mapping[str, object]) -> list[Change]:
        """Gives each node these values, by `GROUP.NAME`. All are set, or none.

        A property that exists keeps its type and unit, so `"900 mm"` is converted to that.
        """
        typed = []
        for path, value in values.items():
            if (cell := cell_of(value)) is None:
                raise OptionError(f"{path!r} is given no value; `remove` takes a property away")
            typed.append((path, cell))
        return self._change(typed, [], None)

    def remove(self, properties: Names) -> list[Change]:
        """Takes these properties, by `GROUP.NAME`, from each node."""
        return self._change([], names_of(properties), None)

    def update(self, table: Cells | Source, *, key: str = "guid") -> list[Change]:
        """Takes values from a table whose columns are headed `GROUP.NAME`. All are set, or none.

        It is a data frame, a mapping of columns, a list of rows, or a CSV or XLSX file. Each row
        finds its node by the column `key`. Empty cells change nothing.
        """
        is_file = isinstance(table, str | os.PathLike | bytes | bytearray | memoryview) or (
            hasattr(table, "read") and not hasattr(table, "columns")
        )
        sheet = source_of(table) if is_file else rows_of(table)  # type: ignore[arg-type]
        return self._change([], [], (sheet, key))

    def _change(
        self,
        values: list[tuple[str, str]],
        removals: list[str],
        sheet: tuple[_native._Sheet, str] | None,
    ) -> list[Change]:
        changes, report = self._part.set(values, removals, sheet)
        warn(report, depth=2)
        return [
            Change(
                node=Node(node, self),
                before=None if before is None else Property._of(before),
                after=None if after is None else Property._of(after),
                _words=words,
            )
            for node, before, after, words in changes
        ]

    def diff(
        self,
        later: Part | Node | Source,
        *,
        tolerance: Length = "1mm",
        exact: bool = False,
        match: str = "best",
        progress: Progress | None = None,
        jobs: int | None = None,
    ) -> list[Difference]:
        """What was added, removed, moved, reshaped or changed in a later model of any format.

        `match` pairs nodes by `guid`, `name`, `position` or `property:NAME`. `exact` also compares
        what formats commonly restate, such as each triangle.
        """
        watch = watch_of(progress, jobs)
        other = later if isinstance(later, _Scope) else open(later, progress=progress, jobs=jobs)
        found = self._part.diff(other._part, (text_of(tolerance), exact, match), watch)
        return [from_json(Difference, difference) for difference in json.loads(found)]

    def render(
        self,
        *,
        size: int | str | tuple[int, int] = (1280, 800),
        view: Numbers = "iso",
        zoom: float = 1,
        background: str = "ffffff",
        edges: bool = True,
        progress: Progress | None = None,
        jobs: int | None = None,
    ) -> Picture:
        """Draws all that is here and below, without a GPU.

        `view` is `iso`, `front`, `back`, `left`, `right`, `top`, `bottom`, or an azimuth and an
        elevation in degrees. `background` is `RRGGBB` or `none`.
        """
        texts = [text_of(size, "x"), text_of(view), text_of(zoom), background]
        png, (width, height), rgba, undrawn = self._part.render(
            texts, edges, watch_of(progress, jobs)
        )
        for cause in undrawn:
            message = f"a texture is not drawn: {printable(cause)}"
            warnings.warn(message, ReportWarning, stacklevel=2)
        return Picture(size=(width, height), png=png, _rgba=rgba)

    def save(
        self,
        target: Target = None,
        *,
        to: str | None = None,
        progress: Progress | None = None,
        jobs: int | None = None,
        **options: Unpack[SaveOptions],
    ) -> Summary:
        """Writes all that is here and below, with the model's edits. Arguments are as in `convert`.

        In the file's own format, ids, solids and unknown content stay as they were, unless the
        model is placed, scaled or given other levels of detail.
        """
        part, given = self._part, (options_of(options), watch_of(progress, jobs))
        return deliver(target, to, self._stem, lambda out: part.save(out, *given))

    def _repr_png_(self) -> bytes | None:
        try:
            return self.render(size=_NOTEBOOK_SIZE).png
        except NotFoundError:
            return None

    def __reduce__(self) -> NoReturn:
        raise TypeError("an open model cannot be pickled or copied; pass its path or its bytes")


def _listed(names: Names | None) -> list[str]:
    """In a list, a comma belongs to its name."""
    if isinstance(names, str):
        return [names]
    return [name.replace(",", "\\,") for name in names_of(names)]


class Part(_Scope):
    """Some nodes of a model, in the order of its tree. An edit here is an edit of the model."""

    def __init__(self, native: _native.Part, within: _Scope) -> None:
        self._native, self._stem, self._identity = native, within._stem, within._identity

    @property
    def _part(self) -> _native.Part:
        return self._native

    @cached_property
    def _nodes(self) -> list[Node]:
        return self._nodes_of(self._native.nodes())

    def take(self, nodes: Iterable[Node]) -> Part:
        """Any nodes of the same model as a part, for a choice that `select` cannot make."""
        natives = [node._native for node in dict.fromkeys(nodes)]
        if not natives:
            raise NotFoundError("nothing is selected: no node is given")
        part = self._native.of(natives)
        if part is None:
            raise OptionError("a node is of another model")
        return Part(part, self)

    def __len__(self) -> int:
        return self._native.count()

    def __iter__(self) -> Iterator[Node]:
        return iter(self._nodes)

    @overload
    def __getitem__(self, at: int) -> Node: ...
    @overload
    def __getitem__(self, at: slice) -> Part: ...
    def __getitem__(self, at: int | slice) -> Node | Part:
        return self.take(self._nodes[at]) if isinstance(at, slice) else self._nodes[at]

    def __repr__(self) -> str:
        return f"<sceneport.{type(self).__name__} of {self._stem!r}: {len(self)} nodes>"


class Model(Part):
    """An open file, from `sceneport.open`. Its nodes come parents first."""

    format: str
    """The file's format, such as `ifc` or `fragments`."""
    name: str | None
    """The model's title."""
    origin: Point
    """Where the model's frame lies in world coordinates, in metres with Y up."""
    report: Report
    """What reading had to leave out or tolerate."""

    def __init__(self, native: _native.Part, stem: str) -> None:
        self._native, self._stem, self._identity = native, stem, object()
        self.format, self.name, origin, report = json.loads(native.describe())
        self.origin, self.report = tuple(origin), Report._of(report)

    @property
    def roots(self) -> list[Node]:
        """The nodes that have no parent."""
        return self._nodes_of(self._native.roots())


class Node(_Scope):
    """An element, a region or a group. `node["GROUP.NAME"]` is the value of a property."""

    name: str | None
    """Its name, which need not be unique."""
    guid: str | None
    """An identifier that lasts from file to file."""
    category: str | None
    """What kind of thing it is, such as `IFCWALL`."""
    source_id: int | None
    """Its number in the file, such as a Fragments local id or an IFC entity number."""

    def __init__(self, native: _native.Node, within: _Scope) -> None:
        self._native, self._stem, self._identity = native, within._stem, within._identity
        self._among: _native.Part = within._among if isinstance(within, Node) else within._part
        vars(self).update(zip(_LABELS, native.labels(), strict=True))

    if not TYPE_CHECKING:

        def __setattr__(self, name: str, value: object) -> None:
            if name in _LABELS:
                raise AttributeError(f"a node's {name} cannot be changed")
            super().__setattr__(name, value)

    def __deepcopy__(self, memo: object) -> Node:
        # It only points into its model. A data frame copies the fields of a `Change`.
        return self

    @property
    def _part(self) -> _native.Part:
        part = self._among.of([self._native])
        assert part is not None, "a node is of the model that it came from"
        return part

    @property
    def path(self) -> str:
        """The names from a root down to it, with `/` between."""
        return self._native.path()

    @property
    def parent(self) -> Node | None:
        """The node above it."""
        parent = self._native.parent()
        return None if parent is None else Node(parent, self)

    @property
    def children(self) -> list[Node]:
        """The nodes just below it."""
        return self._nodes_of(self._native.children())

    def walk(self) -> Iterator[Node]:
        """The node and all below it, each just before its children."""
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending.extend(reversed(node.children))

    @property
    def properties(self) -> list[Property]:
        """All of its properties, in order."""
        return [Property._of(native) for native in self._native.properties(None)]

    def get(self, path: str, default: Value = None) -> Value:
        """The value of its first property with this `GROUP.NAME`, or this name in any group."""
        found = self._native.properties(path)
        return found[0][2] if found else default

    @property
    def transform(self) -> NDArray[np.float64]:
        """The 4 by 4 matrix that takes its points, as columns, to the model's frame."""
        return matrix(self._native.transform())

    @property
    def meshes(self) -> list[Mesh]:
        """Its own shapes, at the finest level of detail."""
        return [Mesh._of(native) for native in self._native.meshes()]

    def __getitem__(self, path: str) -> Value:
        if path not in self:
            raise KeyError(path)
        return self.get(path)

    def __contains__(self, path: str) -> bool:
        return bool(self._native.properties(path))

    # Or Python would iterate by asking for the properties 0, 1 and so on.
    __iter__ = None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Node):
            return NotImplemented
        return self._identity is other._identity and self._native.index() == other._native.index()

    def __hash__(self) -> int:
        return hash((id(self._identity), self._native.index()))

    def __repr__(self) -> str:
        labels = (label for label in (self.category, self.name, self.guid) if label)
        return f"<sceneport.Node {' '.join(map(repr, labels))}>"
