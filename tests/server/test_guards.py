"""What the server refuses. Each request goes to a server that the test started on loopback."""

import json
import socket
import sys

import pytest
from serving import Client, served

import mcdm_wsm as mw
from mcdm_wsm.server.app import MOST_BYTES

QUERY = {"query": {"goal": "cost"}}
ROUTES = "lookup report solve prices start ask reply undo recommend"


@pytest.fixture(scope="module")
def client(rough_power):
    with served(rough_power) as client:
        yield client


def assert_refused(client, wanted, *parts, **options):
    status, body, _ = client.send(*parts, **options)
    assert status == wanted and json.loads(body)["problem"]
    assert client.base.strip("/").encode() not in body
    assert client.solve("cost")["status"] == "found"


def test_every_route_needs_the_token(client):
    for base in ("/", "/wrong/", client.base[:-2] + "/", client.base[:-1] + "x/", "/%C3%A9/"):
        for path in ("", "news", "jobs/1"):
            assert_refused(client, 403, path, base=base)
        for path in ROUTES.split():
            assert_refused(client, 403, path, QUERY, base=base)


def test_another_host_or_origin_is_refused(client):
    own = f"127.0.0.1:{client.port}"
    for host in ("example.invalid", f"example.invalid:{client.port}", "127.0.0.1", ""):
        assert_refused(client, 403, "", headers={"Host": host})
    for origin in ("http://example.invalid", "null", "http://127.0.0.1:1", f"https://{own}"):
        assert_refused(client, 403, "solve", QUERY, headers={"Origin": origin})
    for name in (own, f"localhost:{client.port}"):
        status, _, headers = client.send("news", headers={"Host": name, "Origin": f"http://{name}"})
        assert status == 200 and headers["Cache-Control"] == "no-store"


def test_a_body_past_the_limit_is_refused_with_or_without_its_length(client):
    fitting = json.dumps(QUERY).encode().ljust(MOST_BYTES)
    assert client.send("solve", fitting)[0] == 200
    assert_refused(client, 413, "solve", fitting + b" ")
    assert_refused(client, 413, "solve", iter([fitting, b" "]))


@pytest.mark.parametrize(
    "body",
    [
        b"",
        b'{"query": ',
        b"\xff\xfe",
        b"[]",
        b"[" * 20000,
        b'{"query": {"limits": [["co2", null, NaN]]}}',
        b'{"query": {"limits": [["co2", null, 1e999]]}}',
        b'{"query": {"limits": [["co2", null, "9000"]]}}',
        b'{"query": {"goal": "\\ud800"}}',
        b'{"query": {}, "time_limit": 1000}',
    ],
    ids=range(10),
)
def test_broken_json_is_refused(client, body):
    assert_refused(client, 400, "solve", body)


def test_other_requests_are_refused(client):
    assert_refused(client, 415, "solve", QUERY, headers={"Content-Type": "text/plain"})
    assert_refused(client, 405, "solve")
    assert_refused(client, 404, "front.json")
    assert_refused(client, 404, "jobs/unknown")


def test_wrong_names_get_a_message_and_are_not_kept(client):
    before = client.call("news")["solved"]
    for query, message in [
        ({"goal": "cots"}, "no objective 'cots'"),
        ({"limits": [["co2", 5, None]]}, "its worst acceptable value"),
        ({"limits": [["co2", None, 5]] * 2}, "stands twice"),
        ({"fix": [["batery", 1, 1]]}, "battery"),
        ({"fix": [["battery", 2, 1]]}, "the lower end first"),
    ]:
        assert message in client.failure("solve", query=query)
    assert "row" in client.failure("prices", plan=999, objective="cost")
    assert "not begun" in client.failure("ask", member=None)
    assert client.call("news")["solved"] == before


def test_wrong_options_and_a_port_in_use(client, rough_power):
    for options, message in [
        ({"port": client.port}, "cannot listen"),
        ({"port": 70000}, "port"),
        ({"time_limit": 0}, "time_limit"),
        ({"host": ""}, "host"),
        ({"titel": "x"}, "did you mean 'title'"),
        ({"folder": 3}, "expected a path"),
    ]:
        with pytest.raises(mw.InputError, match=message):
            rough_power.serve(open=False, wait=False, **options)


def test_in_a_notebook_the_call_returns_a_handle_that_stops_it(rough_power, monkeypatch):
    opened = []
    monkeypatch.setitem(sys.modules, "ipykernel", sys)
    monkeypatch.setattr("webbrowser.open", opened.append)
    server = rough_power.serve()
    own = Client(server.url)
    assert opened == [server.url] and server.url in server._repr_html_()
    assert own.send("")[0] == 200
    server.stop()
    server.stop()
    assert "stopped" in repr(server)
    socket.create_server(("127.0.0.1", own.port)).close()
