import csv
import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from conftest import CRATE, HOUSE, TESTDATA
from distributed import Client

import sceneport

EXAMPLE = [sys.executable, CRATE / "examples/convert_folder.py", "models", "out"]


@pytest.fixture(autouse=True)
def models(in_empty_folder):
    os.makedirs("models/site")
    shutil.copy(HOUSE, "models/site/house.ifc")
    shutil.copy(TESTDATA / "house.frag", "models/site/house.FRAG")
    Path("models/notes.txt").write_text("no model")


@pytest.fixture
def cluster():
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with Client(n_workers=1, threads_per_worker=1, **local) as client:
        yield client


def run(*flags):
    return subprocess.run([*EXAMPLE, *flags], capture_output=True, check=False, text=True)


def table():
    with open("out/reports.csv", encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def statuses():
    return {Path(row["file"]).name: row["status"] for row in table()}


def test_a_folder_is_converted_on_a_local_cluster_into_one_table():
    Path("models/=broken.glb").write_bytes(b"glTF")
    ran = run("--to", "stl", "--workers", "2", "--options", json.dumps({"output_units": "m"}))
    assert ran.returncode == 1, ran.stderr
    assert "2 converted, 0 skipped, 1 failed" in ran.stdout
    expected = sceneport.convert(HOUSE, to="stl", output_units="m")
    assert Path("out/site/house.ifc.stl").read_bytes() == expected.data
    codes = [row["code"] for row in table() if row["file"] == "site/house.ifc"]
    assert codes == [entry.code for entry in expected.report] != []
    [broken] = (row for row in table() if row["status"] == "failed")
    assert (broken["file"], "damaged" in broken["error"]) == ("'=broken.glb", True)


def test_a_lost_worker_costs_no_file_and_finished_files_are_skipped(cluster):
    flags = ["--to", "glb", "--scheduler", cluster.scheduler.address]
    [worker] = map(psutil.Process, cluster.run(os.getpid).values())
    os.mkfifo("models/held.ifc")
    with subprocess.Popen([*EXAMPLE, *flags]) as example:
        # Opening the pipe waits until the worker is converting it.
        with open("models/held.ifc", "wb"):
            worker.send_signal(signal.SIGKILL)
            worker.wait()
        Path("models/held.ifc").write_bytes(HOUSE.read_bytes())
    assert example.returncode == 0
    assert statuses() == dict.fromkeys(["held.ifc", "house.FRAG", "house.ifc"], "converted")
    assert sceneport.open("out/held.ifc.glb").diff("out/site/house.ifc.glb") == []
    assert worker.pid not in cluster.run(os.getpid).values()

    os.remove("models/held.ifc")
    shutil.copy(HOUSE, "models/held.ifc")
    os.remove("out/site/house.FRAG.glb")
    before = os.stat("out/site/house.ifc.glb")
    assert run(*flags).returncode == 0
    assert statuses() == {
        "held.ifc": "converted",
        "house.FRAG": "converted",
        "house.ifc": "skipped",
    }
    assert os.stat("out/site/house.ifc.glb").st_mtime_ns == before.st_mtime_ns
    assert "3 converted" in run(*flags, "--options", '{"web": true}').stdout


def test_a_wrong_option_stops_the_run_before_it_starts():
    ran = run("--to", "glb", "--options", '{"wbe": true}')
    assert (ran.returncode, "did you mean web" in ran.stderr) == (2, True)
    assert not Path("out").exists()
