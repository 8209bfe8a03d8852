"""The points and solve counts of `extreme` on each of its routes.

To record a release, run this file with that release on the path, and save what it prints as
``routes-VERSION.json`` in this folder.
"""

import json

import mcdm_wsm as mw

PACKING = {"family": "packing", "size": 12, "objectives": 3}
KNAPSACK = {"family": "knapsack", "size": 20, "objectives": 3}
CASES = {
    "compiled": (PACKING, {}),
    "compiled, extreme:gap": (PACKING, {"method": "extreme:gap=0.02"}),
    "compiled, gap": (PACKING, {"gap": 0.02}),
    "solver": (PACKING, {"solver": "highs"}),
    "solver, counted": (PACKING, {"solver": "highs", "max_solves": 1000}),
    "solver, extreme:gap": (PACKING, {"method": "extreme:gap=0.02", "solver": "highs"}),
    "solver, gap": (PACKING, {"gap": 0.02, "solver": "highs"}),
    "solver, gap, two objectives": (
        {"family": "capacity", "size": 48},
        {"gap": 0.005, "solver": "highs"},
    ),
    "integer": (KNAPSACK, {}),
    "integer, extreme:gap": (KNAPSACK, {"method": "extreme:gap=0.02"}),
    "integer, gap": (KNAPSACK, {"gap": 0.02}),
    "integer, gap of 0": (KNAPSACK, {"gap": 0}),
}


def run(name):
    problem, options = CASES[name]
    return mw.solve(mw.generate(**problem), **options)


if __name__ == "__main__":
    fronts = {name: run(name) for name in CASES}
    rows = {
        name: {"solves": front.stats.solves, "points": front.points.to_numpy().round(7).tolist()}
        for name, front in fronts.items()
    }
    print("{" + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in rows.items()) + "}")
