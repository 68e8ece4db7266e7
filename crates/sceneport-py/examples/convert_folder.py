"""Converts every model in a folder with Dask, and ends with one table of reports.

    pip install 'dask[distributed]'
    python convert_folder.py models web --to glb --options '{"web": true}'
    python convert_folder.py models web --to glb --scheduler tcp://HOST:8786

Each worker needs Sceneport installed, and must see both folders under the same paths. The work of
a lost worker goes to another, and a second run converts only what failed, is new or has changed.
"""

import argparse
import csv
import json
import os
import sys
import uuid
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from distributed import Client, as_completed

import sceneport

RECEIPTS = ".receipts"
TABLE = "reports.csv"
FILE_COLUMNS = ["file", "status", "error", "output", "treatment", "nodes", "triangles"]
ENTRY_COLUMNS = ["kind", "code", "count", "message"]

Outcome = dict[str, Any]


@dataclass(frozen=True)
class Batch:
    """What all files of a run share."""

    models: Path
    out: Path
    to: str
    options: dict[str, Any]
    run: str


def find_models(batch: Batch) -> Iterator[Path]:
    """The paths of the models from their folder, without hidden files and earlier outputs."""
    endings = {
        f".{end}" for known in sceneport.formats() if known.reads for end in known.extensions
    }

    def fail(error: OSError) -> None:
        raise error

    for folder, below, names in os.walk(batch.models, onerror=fail):
        here = Path(folder)
        below[:] = sorted(name for name in below if name[0] != "." and here / name != batch.out)
        for name in sorted(names):
            if name[0] != "." and Path(name).suffix.lower() in endings:
                yield (here / name).relative_to(batch.models)


def convert_one(file: Path, batch: Batch) -> Outcome:
    """Runs on a worker. A receipt, written after the output, marks a file as finished."""
    source = batch.models / file
    # The source's extension stays, so that house.ifc and house.frag never share an output.
    target = batch.out / f"{file}.{batch.to}"
    receipt = batch.out / RECEIPTS / f"{file}.{batch.to}.json"
    try:
        state = source.stat()
        order = [state.st_size, state.st_mtime_ns, batch.options, sceneport.__version__]
        if earlier := finished(receipt, order, target):
            # Dask runs a task again if its result was lost with a worker.
            return earlier | {"status": "converted" if earlier["run"] == batch.run else "skipped"}
        receipt.unlink(missing_ok=True)
        for folder in (target.parent, receipt.parent):
            folder.mkdir(parents=True, exist_ok=True)
        # Dask has a task running on every core already.
        summary = sceneport.convert(source, target, to=batch.to, jobs=1, **batch.options)
        outcome = summary.to_dict() | {"order": order, "run": batch.run}
        outcome["output"] = str(target.relative_to(batch.out))
        receipt.write_text(json.dumps(outcome), encoding="utf-8")
    except (sceneport.Error, OSError) as error:
        report = [vars(entry) for entry in getattr(error, "report", [])]
        return {"status": "failed", "error": str(error), "report": report}
    return outcome | {"status": "converted"}


def finished(receipt: Path, order: list[object], target: Path) -> Outcome | None:
    """The earlier outcome, if the source and the options are the same and its files are there."""
    try:
        earlier: Outcome = json.loads(receipt.read_text(encoding="utf-8"))
    except (FileNotFoundError, ValueError):  # A lost worker may have left half a receipt.
        return None
    folder = target if target.is_dir() else target.parent
    is_whole = all((folder / name).exists() for name in earlier["files"])
    return earlier if is_whole and earlier["order"] == order else None


def convert_all(client: Client, batch: Batch, files: list[Path]) -> dict[Path, Outcome]:
    """Each file's outcome, in their order. One that ends its workers again and again has failed."""
    futures = client.map(convert_one, files, batch=batch, pure=False)
    file_of = dict(zip(futures, files, strict=True))
    outcomes: dict[Path, Outcome] = {}
    for future in as_completed(futures):
        file = file_of[future]
        try:
            outcomes[file] = future.result()
        except Exception as error:  # noqa: BLE001 - whatever it was, the other files go on.
            outcomes[file] = {"status": "failed", "error": str(error), "report": []}
        future.release()
        print(f"{len(outcomes)}/{len(files)} {outcomes[file]['status']} {str(file)!r}", flush=True)
    return {file: outcomes[file] for file in files}


def write_table(path: Path, outcomes: dict[Path, Outcome]) -> None:
    """A row for each entry of each report, and one for a file that has none."""
    with path.open("w", encoding="utf-8-sig", errors="backslashreplace", newline="") as out:
        table = csv.DictWriter(out, FILE_COLUMNS + ENTRY_COLUMNS, extrasaction="ignore")
        table.writeheader()
        for file, outcome in outcomes.items():
            for entry in outcome["report"] or [{}]:
                row = outcome | entry | {"file": str(file)}
                table.writerow({column: inert(cell) for column, cell in row.items()})


def inert(cell: object) -> object:
    """Keeps a spreadsheet from taking a name for a formula."""
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_formula else cell


def connect(scheduler: str | None, workers: int | None) -> Client:
    if scheduler:
        return Client(scheduler)
    return Client(
        n_workers=workers or os.cpu_count(),
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
    )


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("models", type=Path, help="the folder to convert, with those below it")
    parser.add_argument("out", type=Path, help=f"the folder for the outputs and {TABLE}")
    parser.add_argument("--to", required=True, help="the outputs' format, such as glb or 3dtiles")
    parser.add_argument("--options", default="{}", help="those of sceneport.convert, as JSON")
    parser.add_argument("--scheduler", help="its address; by default a local cluster is started")
    parser.add_argument("--workers", type=int, help="the local cluster's; by default one a core")
    given = parser.parse_args()
    try:
        options = json.loads(given.options)
        if given.out.resolve() == given.models.resolve():
            raise ValueError("the outputs need a folder of their own")
        batch = Batch(
            given.models.resolve(),
            given.out.resolve(),
            given.to.lstrip(".").lower(),
            options,
            uuid.uuid4().hex,
        )
        check_options(batch)
        files = list(find_models(batch))
        if not files:
            raise ValueError(f"there is no model in {str(given.models)!r}")
        batch.out.mkdir(parents=True, exist_ok=True)
    except (OSError, TypeError, ValueError) as error:
        parser.error(str(error))
    with connect(given.scheduler, given.workers) as client:
        outcomes = convert_all(client, batch, files)
    write_table(batch.out / TABLE, outcomes)
    counts = Counter(outcome["status"] for outcome in outcomes.values())
    tally = ", ".join(f"{counts[status]} {status}" for status in ("converted", "skipped", "failed"))
    print(f"{tally}; see {given.out / TABLE}")
    return 1 if counts["failed"] else 0


def check_options(batch: Batch) -> None:
    """Fails once, and not for every file. Options are checked before a source is found empty."""
    try:
        sceneport.convert(b"", to=batch.to, **batch.options)
    except sceneport.FormatError as error:
        if error.kind != "invalid-file":
            raise


if __name__ == "__main__":
    sys.exit(main())
