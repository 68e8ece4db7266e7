"""Threads, signals and progress. A source that is a pipe holds the work for as long as needed."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from conftest import HOUSE

import sceneport

# A shell starts its background jobs, and so perhaps these tests, with the signal ignored.
CONVERT_PIPE = """
import sceneport, signal
signal.signal(signal.SIGINT, signal.default_int_handler)
sceneport.convert("pipe", "a.glb")
"""


@pytest.fixture
def pipe():
    os.mkfifo("pipe")
    return Path("pipe")


def test_python_runs_while_a_conversion_does(pipe):
    with ThreadPoolExecutor() as pool:
        converting = pool.submit(sceneport.convert, pipe, to="glb")
        with pipe.open("wb") as out:
            out.write(HOUSE.read_bytes())
        assert converting.result().triangles > 0


def test_progress_comes_in_order_on_the_calling_thread():
    calls = []
    sceneport.convert(
        HOUSE, to="glb", progress=lambda *step: calls.append((*step, threading.get_ident()))
    )
    stages = [stage for stage, *_ in calls]
    assert stages[0] == "reading"
    assert "writing" in stages[2:]
    assert all(done <= total or total == 0 for _, done, total, _ in calls)
    assert {thread for *_, thread in calls} == {threading.get_ident()}


def running_threads():
    # A listing may skip a thread while another one ends.
    return {thread for _ in range(3) for thread in os.listdir("/proc/self/task")}


def test_an_exception_from_the_callback_cancels_the_work(pipe):
    inlets = []

    def stop(stage, done, total):
        # Opening the pipe waits until the work is reading it.
        inlets.append(pipe.open("wb"))
        raise ZeroDivisionError(stage)

    threads = running_threads()
    with pytest.raises(ZeroDivisionError, match="reading"):
        sceneport.convert(pipe, "house.glb", progress=stop)
    # The work is still waiting for its input. Given that, it must end and write nothing.
    with inlets.pop() as inlet:
        inlet.write(HOUSE.read_bytes())
    while running_threads() - threads:
        threading.Event().wait(0.01)
    assert os.listdir() == ["pipe"]


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["-c", CONVERT_PIPE], -2, "KeyboardInterrupt"),
        (["-m", "sceneport", "convert", "pipe", "a.glb"], 130, ""),
    ],
)
def test_ctrl_c_ends_work_that_is_under_way(pipe, arguments, status, message):
    process = subprocess.Popen([sys.executable, *arguments], stderr=subprocess.PIPE, text=True)
    with pipe.open("wb"):
        process.send_signal(signal.SIGINT)
        assert message in process.communicate()[1]
    assert (process.returncode, os.listdir()) == (status, ["pipe"])


def test_a_forked_process_converts_too():
    expected = sceneport.convert(HOUSE, to="frag", jobs=3)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply(sceneport.convert, [HOUSE], {"to": "frag"}) == expected


def test_threads_share_a_model(house):
    walls, other = house.select(class_="IfcWall"), sceneport.open(HOUSE)

    def work(number):
        walls[number % 4].set({f"Run.Number{number}": number})
        return house.diff(house), house.diff(other), other.diff(house)

    with ThreadPoolExecutor(4) as pool:
        assert all(not same and there and back for same, there, back in pool.map(work, range(8)))
    assert [wall[f"Number{4 + at}"] for at, wall in enumerate(walls)] == [4, 5, 6, 7]
