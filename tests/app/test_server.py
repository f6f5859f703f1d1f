"""The command and its guards. Every request goes to a server that the test started on loopback."""

import http.client
import importlib.util
import os
import socket
import sys
from urllib.parse import urlsplit

import pytest

from icframe.app import server
from icframe.core import limits

pytestmark = pytest.mark.slow

SOCKET = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}
DOORS = {
    "": ("GET", {}, 200),
    "static/app.js": ("GET", {}, 200),
    "download/study.toml": ("GET", {}, 200),
    "websocket/": ("GET", SOCKET, 101),
    "upload": ("POST", {}, 400),
}


@pytest.fixture(scope="module")
def address(start_app):
    return urlsplit(start_app("aircraft-repair")[1])


def ask(address, path, method="GET", headers=None, body=None):
    connection = http.client.HTTPConnection(address.hostname, address.port, timeout=120)
    try:
        connection.request(method, path, body, headers or {})
        answer = connection.getresponse()
        answer.text = answer.read().decode()
        return answer
    finally:
        connection.close()


def multipart(name, content):
    head = f'--x\r\nContent-Disposition: form-data; name="files"; filename="{name}"\r\n\r\n'
    return {"Content-Type": "multipart/form-data; boundary=x"}, f"{head}{content}\r\n--x--\r\n"


@pytest.mark.parametrize("door", DOORS)
def test_each_door_needs_the_secret_and_the_apps_own_host_and_origin(address, door):
    method, headers, allowed = DOORS[door]

    def status(prefix=address.path, **more):
        return ask(address, prefix + door, method, headers | more).status

    assert status() == status(Origin=f"http://{address.netloc}") == allowed
    for prefix in ("/", address.path[:-2] + "/", address.path[:-1] + "x/", "/%C3%A9/"):
        assert status(prefix) == 403
    for host in (f"example.test:{address.port}", "127.0.0.1", f"{address.netloc}.example.test"):
        assert status(Host=host) == status(Host=host, Origin=f"http://{host}") == 403
    for origin in ("null", "http://example.test", f"http://127.0.0.1:{address.port + 1}"):
        assert status(Origin=origin) == 403


def test_a_refusal_does_not_give_the_secret_away(address):
    refused = ask(address, "/")
    assert address.path.strip("/") not in refused.text + str(refused.headers)
    assert ask(address, address.path[:-1]).headers["location"] == address.path


def test_the_page_may_load_nothing_from_elsewhere(address):
    answer = ask(address, address.path)
    assert "default-src 'none'; script-src 'self'" in answer.headers["content-security-policy"]
    assert "//" not in answer.text


@pytest.mark.parametrize(
    "name", ["download/..%2Fstudy.toml", "download/plants.csv", "static/../page.py"]
)
def test_only_what_is_offered_can_be_downloaded(address, name):
    assert ask(address, address.path + name).status == 404


def test_an_upload_past_the_limit_is_refused_before_it_is_read(address):
    length = {"Content-Length": str(limits.FILE_BYTES + 1)}
    answer = ask(address, address.path + "upload", "POST", multipart("a.csv", "")[0] | length)
    assert (answer.status, "past the limit" in answer.text) == (400, True)


def test_uploads_stay_in_a_private_folder_that_goes_when_the_app_stops(
    start_app, address, tmp_path
):
    process, printed = start_app(env={**os.environ, "TMPDIR": str(tmp_path)})
    own = urlsplit(printed)
    assert own.path != address.path and len(own.path) > 30
    upload = multipart("../../up.csv", "firm,a\nA,1\nB,2")
    assert ask(own, own.path + "upload", "POST", *upload).status == 202
    (kept,) = tmp_path.rglob("up.csv")
    assert kept.parents[2] == tmp_path
    if sys.platform == "win32":
        pytest.skip("Windows has no such modes, and ends a process without letting it clean up")
    assert kept.parents[1].stat().st_mode & 0o077 == 0
    process.terminate()
    assert process.wait(120) == 0
    assert list(tmp_path.iterdir()) == []


def test_it_listens_on_loopback_only():
    with server._listen(0) as listener:
        assert listener.getsockname()[0] == "127.0.0.1"


def test_a_busy_port_and_a_wrong_name_are_plain_errors(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "is in use" in cli("app", "--port", taken.getsockname()[1], status=2).err
    assert "there is no nothing.csv" in cli("app", "nothing.csv", status=2).err
    assert '"aircraft-repair"' in cli("app", "aircraft-repairs", status=2).err


def test_without_the_extra_the_command_says_how_to_install_it(cli, monkeypatch):
    real = importlib.util.find_spec
    monkeypatch.setattr(importlib.util, "find_spec", lambda n: None if n == "shiny" else real(n))
    assert 'pip install ".[app]"' in cli("app", status=2).err
