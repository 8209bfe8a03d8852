"""A client and a browser page for a server that a test has started on the loopback address."""

import http.client
import json
import subprocess
import sys
import time
from contextlib import contextmanager
from urllib.parse import urlsplit

import numpy as np
from browser import Page, open_report
from scipy.optimize import Bounds, LinearConstraint, milp

import mcdm_wsm as mw


class Client:
    def __init__(self, url):
        self.url, parts = url, urlsplit(url)
        assert parts.hostname == "127.0.0.1"
        self.port, self.base = parts.port, parts.path

    def send(self, path, body=None, method=None, headers=(), base=None):
        """The status, the body and the headers of a response."""
        if isinstance(body, dict):
            body = json.dumps(body).encode()
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        try:
            connection.request(
                method or ("GET" if body is None else "POST"),
                (self.base if base is None else base) + path,
                body,
                {"Content-Type": "application/json", **dict(headers)},
            )
            response = connection.getresponse()
            return response.status, response.read(), response.headers
        finally:
            connection.close()

    def call(self, *parts, **options):
        status, body, _ = self.send(*parts, **options)
        assert status == 200, body
        return json.loads(body)

    def until(self, job, *states):
        deadline = time.monotonic() + 60
        while job["state"] not in (states or ("done", "failed", "cancelled")):
            assert time.monotonic() < deadline, job
            job = self.call(f"jobs/{job['id']}")
        return job

    def run(self, path, **body):
        job = self.until(self.call(path, body))
        assert job["state"] == "done", job
        return job["result"]

    def failure(self, path, **body):
        job = self.until(self.call(path, body))
        assert job["state"] == "failed", job
        return job["problem"]

    def solve(self, goal=None, limits=(), fix=(), again=False):
        return self.run("solve", query={"goal": goal, "limits": limits, "fix": fix}, again=again)


@contextmanager
def served(result, **options):
    with result.serve(open=False, wait=False, **options) as server:
        yield Client(server.url)


@contextmanager
def command(folder, *flags):
    """The process of ``mcdm-wsm serve`` and a client for it. The process is killed at the end."""
    arguments = [sys.executable, "-m", "mcdm_wsm", "serve", str(folder), "--no-open", *flags]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process, Client(process.stdout.readline().strip())
        finally:
            process.kill()


class ServedPage(Page):
    """`path` is where its downloads go."""

    def visit(self, url, width=1366):
        open_report(self.browser, url, width)

    def state(self, line="solving"):
        return self.find(f"#{line}")[0].get_attribute("data-state")

    def settle(self):
        """Wait for the solve, if the page needs one."""
        self.wait(lambda: self.state() not in ("waiting", "running"))
        assert self.state() != "failed", self.texts("#solving")

    def link(self):
        self.browser.execute_async_script("setTimeout(arguments[0], 2 * ADDRESS_DELAY)")
        return self.browser.current_url

    def pair(self):
        """The objectives of the two plans that are asked about, or None after the last pair."""
        id = self.wait(lambda: self.find("#turn")[0].get_attribute("data-pair"))
        values = [
            float(each.get_attribute("data-value")) for each in self.find("#pair [data-value]")
        ]
        return None if id == "none" else np.reshape(values, (-1, 2)).T

    def prefer(self, first):
        pair = self.find("#turn")[0].get_attribute("data-pair")
        self.find("#prefer-first" if first else "#prefer-second")[0].click()
        self.wait(lambda: self.find("#turn")[0].get_attribute("data-pair") != pair)


def plain_optimum(program, goal, limits, fix=()):
    """SciPy's best value of one objective within limits in the user's signs, or None."""
    caps = program.from_user(np.array([np.nan if each is None else each for each in limits]))
    lower, upper = program.lower.copy(), program.upper.copy()
    for name, value in dict(fix).items():
        j = program.variable_names.index(name)
        lower[j] = upper[j] = value
    found = milp(
        program.C[goal] / np.abs(program.C[goal]).max(),
        constraints=[
            LinearConstraint(program.A, program.row_lower, program.row_upper),
            LinearConstraint(program.C, ub=np.where(np.isnan(caps), np.inf, caps)),
        ],
        bounds=Bounds(lower, upper),
        integrality=program.integer,
        options={"mip_rel_gap": 0},
    )
    assert found.status in (0, 2), found.message
    return program.to_user(program.C @ found.x)[goal] if found.success else None


def slow_front():
    """A front with two plans, whose query `SLOW` is a market split that no solver ends soon.

    f1 counts the misses of five equations, and f2 the items that are taken.
    """
    weights = np.random.default_rng(0).integers(0, 100, (5, 44))
    rows, halves = np.hstack([weights, np.eye(5), -np.eye(5)]), weights.sum(axis=1) // 2
    costs = np.array([[0] * 44 + [1] * 10, [1] * 44 + [0] * 10])
    upper = [1] * 44 + [5000] * 10
    problem = mw.Problem.from_arrays(
        costs, rows, row_lower=halves, row_upper=halves, upper=upper, integer=True
    )
    return mw.solve(problem, caps={"f2": 1})


SLOW = {"goal": "f1", "limits": [["f2", None, 40]], "fix": []}
