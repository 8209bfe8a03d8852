"""The whole net: ``PYTHONPATH=tests python -m net``. It lists each run that fails."""

import argparse
import sys
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product

import chains

from mcdm_wsm.kernels import jit
from net import cases, runs

TINY_PER_SEED = 30


def failures(job):
    """Why each of some runs on one model fails, or None."""
    function, calls = job
    jit.wait()
    for arguments in calls:
        try:
            function(*arguments)
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            why = f"{type(error).__name__} in {place.name}: {str(error)[:110]}"
            yield f"{function.__name__}{arguments}  {why}"
        else:
            yield None


def listed(chain, job):
    with chains.using(chain):
        return job[0].__name__, list(failures(job))


def jobs(given):
    """Each tiny model meets every method. A public one meets `per_model` of them for each seed."""
    ways = list(product(given.methods, runs.SOLVERS))
    for seed in range(given.first, given.first + given.seeds):
        if "tiny" in given.parts:
            for model, units in product(range(TINY_PER_SEED), (False, True)):
                yield runs.run_tiny, [(seed * TINY_PER_SEED + model, units, *way) for way in ways]
        for k, name in enumerate(cases.public_names(*given.parts)):
            first = (seed + 11 * k) * given.per_model
            turns = [ways[7 * turn % len(ways)] for turn in range(first, first + given.per_model)]
            calls = [(name, seed, (i + seed + k) % 3 == 0, *way) for i, way in enumerate(turns)]
            yield runs.run_public, [(*call, given.seconds) for call in calls]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--parts", nargs="+", default=["tiny", "netlib", "miplib"])
    parser.add_argument("--methods", nargs="+", default=runs.METHODS)
    parser.add_argument("--per-model", type=int, default=4, help="runs per public model and seed")
    parser.add_argument("--seconds", type=float, default=3, help="the limit of each of those")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--empty-chain", action="store_true", help="use no accelerator")
    given, ran, failed = parser.parse_args(), Counter(), Counter()
    if set(given.parts) - {"tiny"} and not cases.public_names(*given.parts):
        parser.error(f"{cases.PUBLIC} does not name the folder of the public models")
    chain = chains.EMPTY if given.empty_chain else chains.FULL
    with ProcessPoolExecutor(given.jobs) as pool:
        for kind, results in pool.map(partial(listed, chain), jobs(given)):
            ran[kind] += len(results)
            for failure in filter(None, results):
                failed[kind] += 1
                print(failure, flush=True)
    for kind, count in ran.items():
        print(f"{kind}: {count - failed[kind]} passed, {failed[kind]} failed")
    sys.exit(bool(failed))


if __name__ == "__main__":
    main()
