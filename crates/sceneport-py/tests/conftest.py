"""The tests run on the installed package, and hold it against the command line in $SCENEPORT."""

import os
import subprocess
from pathlib import Path

import pytest

import sceneport

CRATE = Path(__file__).resolve().parents[1]
TESTDATA = CRATE.parents[1] / "testdata"
HOUSE = TESTDATA / "house.ifc"
FRONT_DOOR = "1NTxpEsRPiGd$vimXOm_hY"
SOUTH_WALL = "1yuYQmphJUcZaDxwOzXjTE"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def house():
    return sceneport.open(HOUSE)


def command_line(*arguments):
    """What the program that cargo built prints."""
    command = [os.environ["SCENEPORT"], "--quiet", *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def files_in(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}
