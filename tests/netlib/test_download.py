"""The downloader, against a loopback server that holds made-up models."""

import gc
import gzip
import sys
import threading
from dataclasses import replace
from hashlib import sha256
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest
from click.testing import CliRunner

from netlib.__main__ import main
from netlib.catalogue import CATALOGUE

# pooch leaves the response to a failed request open.
pytestmark = pytest.mark.filterwarnings("ignore:unclosed <socket:ResourceWarning")

MODEL = b"NAME made_up\nROWS\n N cost\nCOLUMNS\n x cost 1\nENDATA\n"
# One model of each source: the first stores its files with gzip, the second without.
CONTENTS = {"greenbea": gzip.compress(MODEL), "truss": MODEL}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        content = self.server.files.get(self.path)
        if content is None:
            self.send_error(404)
            return
        self.send_response(200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        """Keep requests out of the output that the tests read."""


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files, server.requests = {}, []
        for name, content in CONTENTS.items():
            entry = replace(CATALOGUE[name], sha256=sha256(content).hexdigest())
            monkeypatch.setitem(CATALOGUE, name, entry)
            server.files[f"/{entry.remote_path}"] = content
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield server
        server.shutdown()
        thread.join()
    gc.collect()  # Release that socket while this module's filter applies.


@pytest.fixture
def cache(tmp_path):
    return tmp_path / "cache"


@pytest.fixture
def netlib(server, cache):
    local = ["--mirror", f"http://127.0.0.1:{server.server_port}", "--cache", str(cache)]
    return lambda *arguments: CliRunner().invoke(main, [*local, *arguments], catch_exceptions=False)


def test_it_prints_the_path_of_each_model(netlib):
    paths = [Path(line) for line in netlib("GREENBEA", "truss").stdout.splitlines()]
    assert [path.name for path in paths] == ["greenbea.mps.gz", "truss.mps"]
    assert [path.read_bytes() for path in paths] == list(CONTENTS.values())


def test_a_cached_model_is_not_fetched_again(netlib, server):
    assert netlib("truss").stdout == netlib("truss").stdout
    assert len(server.requests) == 1


def test_a_damaged_copy_is_replaced(netlib, cache):
    netlib("truss")
    (cache / "truss.mps").write_bytes(MODEL[:20])
    assert netlib("truss").exit_code == 0
    assert (cache / "truss.mps").read_bytes() == MODEL


@pytest.mark.parametrize(("content", "cause"), [(MODEL[:20], "SHA256"), (None, "404")])
def test_a_failed_download_leaves_nothing(netlib, server, cache, content, cause):
    server.files[f"/{CATALOGUE['truss'].remote_path}"] = content
    run = netlib("truss")
    assert (run.exit_code, run.stdout) == (1, "")
    assert "cannot fetch truss" in run.stderr
    assert cause in run.stderr
    assert list(cache.iterdir()) == []


def test_a_misspelt_name_stops_it_before_any_download(netlib, server):
    run = netlib("truss", "afirro")
    assert (run.exit_code, server.requests) == (2, [])
    assert "did you mean 'afiro'?" in run.stderr


def test_listing_fetches_nothing(netlib, server):
    assert len(netlib("--list").stdout.splitlines()) == 1 + 98
    assert server.requests == []


def test_without_pooch_it_names_the_extra(netlib, monkeypatch):
    monkeypatch.setitem(sys.modules, "pooch", None)
    assert ".[netlib]" in netlib("truss").stderr
