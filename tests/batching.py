"""Small batches, samplers that misbehave, and ways to watch processes."""

import os
import time
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import psutil

import mcdm_wsm as mw

METHODS = ["extreme", "random:n=6"]


def make_instances(folder, count=2):
    for seed in range(count):
        problem = mw.generate("packing", objectives=2 + seed % 2, size=8, seed=seed)
        problem.write(folder / f"packing{seed}.vlp")
    return folder


def assert_same_table(first, second):
    pd.testing.assert_frame_equal(first.drop(columns="seconds"), second.drop(columns="seconds"))


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"still waiting after {seconds} s"
        time.sleep(0.02)
    return result


def running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Crashes:
    random = False

    def weights(self, p, seed=0):
        os._exit(7)


class Raises:
    random = False

    def weights(self, p, seed=0):
        raise KeyError("a slip")


class Hangs:
    random = False

    def weights(self, p, seed=0):
        time.sleep(3600)


@dataclass
class Gated:
    """Random weights. From seed 1 on, it leaves its process id in a folder, and waits there."""

    folder: str

    def weights(self, p, seed=0):
        if seed:
            (Path(self.folder) / f"{os.getpid()}.pid").touch()
            wait_until((Path(self.folder) / "open").exists)
        return mw.RandomWeights(5).weights(p, seed)

    def waiting(self):
        return [psutil.Process(int(path.stem)) for path in Path(self.folder).glob("*.pid")]

    def open(self):
        (Path(self.folder) / "open").touch()
