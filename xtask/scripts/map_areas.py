"""Prints crates/scene-ops/src/projection/areas.txt from PROJ's copy of the EPSG dataset.

Needs pyproj. Each line is a run of codes that share an area of use: the first and last code, and
the west, south, east and north edges in tenths of a degree, rounded outwards.
"""

import math

from pyproj.database import get_database_metadata, query_crs_info  # type: ignore[import-not-found]

Edges = tuple[int, int, int, int]
LARGEST_CODE = 65535


def areas() -> dict[int, Edges]:
    found = {}
    kinds = ["PROJECTED_CRS", "COMPOUND_CRS"]
    for system in query_crs_info("EPSG", kinds, allow_deprecated=True):
        if system.area_of_use and int(system.code) <= LARGEST_CODE:
            west, south, east, north = (10 * edge for edge in system.area_of_use.bounds)
            found[int(system.code)] = (math.floor(west), math.floor(south), math.ceil(east), math.ceil(north))
    return found


def main() -> None:
    runs: list[tuple[int, int, Edges]] = []
    for code, edges in sorted(areas().items()):
        if runs and runs[-1][1:] == (code - 1, edges):
            runs[-1] = (runs[-1][0], code, edges)
        else:
            runs.append((code, code, edges))
    print(f"# Areas of use from the EPSG dataset {get_database_metadata('EPSG.VERSION')}, owned by IOGP.")
    for first, last, edges in runs:
        print(first, last, *edges)


if __name__ == "__main__":
    main()
