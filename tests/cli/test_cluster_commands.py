import json
import re

import pytest
from clusters import QUIET_DASK, leftovers, local_client
from support import run_program

from generators.splitting import grid_flow, linked_blocks, model_on
from pdq._cluster import client as clients

pytestmark = QUIET_DASK


@pytest.fixture(scope="module")
def client():
    with local_client(2) as client:
        yield client


@pytest.fixture
def model(tmp_path):
    model_on(grid_flow(40)).write(path := tmp_path / "grid.mps")
    return path


def test_solve_logs_and_sums_up_what_the_cluster_did(client, model, spawn):
    run = spawn("solve", model, "--scheduler", client.scheduler.address, text=True)
    assert run.returncode == 0
    assert re.search(r"^Cluster: 2 of 2 workers share the factor; the top has", run.stderr, re.M)
    assert re.search(r"^Cluster +2 workers, \d+ round trips, .*B sent and", run.stdout, re.M)
    assert leftovers(client) == []


def test_info_predicts_what_a_solve_then_does(client, model, invoke, strict_json):
    predicted = strict_json(invoke("info", model, "--workers", 2, "--json").stdout)["cluster"]
    run = invoke("solve", model, "--scheduler", client.scheduler.address, "--json", "--quiet")
    solved = strict_json(run.stdout)
    use, iterations = solved["cluster"], solved["iterations"]
    assert run.stderr == ""
    assert predicted["factor_nonzeros"] == solved["factor_nonzeros"]
    assert predicted["top_share"] == use["top_share"] > 0
    assert max(each["factor_share"] for each in predicted["processes"]) == use["largest_share"]
    assert use["round_trips"] <= predicted["round_trips_per_iteration"] * (iterations + 1)
    traffic = (use["bytes_sent"] + use["bytes_received"]) / iterations
    assert traffic == pytest.approx(predicted["bytes_per_iteration"], rel=0.3)


def test_info_shows_each_process(model, invoke):
    shown = invoke("info", model, "--workers", 4).stdout
    assert "4 of 4 would be used" in shown
    assert re.search(r"^Traffic .* and 8 round trips per iteration", shown, re.M)
    assert re.findall(r"^(driver|worker \d) .*% .*% .*B$", shown, re.M) == [
        "driver",
        *(f"worker {number}" for number in (1, 2, 3, 4)),
    ]


def test_info_cuts_a_stochastic_program_by_its_tree(example, invoke):
    run = invoke("info", example.with_name("capacity.sto"), "--workers", 3, "--json")
    facts = json.loads(run.stdout)
    assert (facts["scenarios"], facts["cluster"]["ordering"]) == (9, "tree")


def test_info_says_when_a_cluster_would_not_help(tmp_path, small_model, invoke):
    model_on(linked_blocks(1, 80, 0.9)).write(path := tmp_path / "dense.mps")
    assert "this model does not split" in invoke("info", path, "--workers", 4).stdout
    crossed = small_model(upper="-1\n LO bounds x 0")
    assert "nothing to factor" in invoke("info", crossed, "--workers", 4).stdout


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--scheduler", " "], "needs an address"),
        (["--scheduler", "carrier-pigeon://x"], "cannot reach the scheduler"),
        (["--scheduler", "tcp://127.0.0.1:1", "--tls-cert", __file__], "begins with tls://"),
        (["--scheduler", "tls://127.0.0.1:1", "--tls-cert", "absent.pem"], "absent.pem"),
        (["--scheduler", "tcp://127.0.0.1:1", "--factorization", "qdldl"], "one machine only"),
        (["--scheduler", "tcp://127.0.0.1:1", "--samples", 2, "--replications", 2], "excludes"),
    ],
)
def test_bad_flags_are_refused(model, invoke, flags, message):
    pytest.importorskip("distributed")
    run = invoke("solve", model, *flags)
    assert (run.exit_code, run.stdout) == (2, "")
    assert message in run.stderr


def certificate(folder, name):
    """One that signs itself, and its key."""
    paths = [str(folder / f"{name}.{kind}") for kind in ("pem", "key")]
    kind = ["-x509", "-nodes", "-newkey", "rsa:2048", "-days", 1, "-subj", f"/CN={name}"]
    assert (
        run_program("openssl", "req", *kind, "-out", paths[0], "-keyout", paths[1]).returncode == 0
    )
    return paths


def test_tls_comes_from_the_flags_or_from_dasks_settings(model, tmp_path, invoke, monkeypatch):
    distributed, dask = pytest.importorskip("distributed"), pytest.importorskip("dask")
    (cert, key), (other, other_key) = (certificate(tmp_path, name) for name in ("ours", "other"))
    roles = ("client", "scheduler", "worker")
    files = {
        f"tls_{role}_{kind}": path
        for role in roles
        for kind, path in (("cert", cert), ("key", key))
    }
    security = distributed.Security(tls_ca_file=cert, require_encryption=True, **files)
    with local_client(2, security=security, protocol="tls://") as client:
        address = client.scheduler.address

        def solve(*flags):
            return invoke("solve", model, "--json", "--scheduler", address, *flags)

        flags = ["--tls-ca-file", cert, "--tls-cert", cert, "--tls-key", key]
        assert json.loads(solve(*flags).stdout)["backend"] == "cluster"
        batch = invoke("batch", model, "--scheduler", address, "-o", tmp_path / "out.csv", *flags)
        assert batch.exit_code == 0
        settings = {"ca-file": cert, "client": {"cert": cert, "key": key}}
        with dask.config.set(
            {
                "distributed.comm.tls": dask.config.merge(
                    dask.config.get("distributed.comm.tls"), settings
                )
            }
        ):
            assert json.loads(solve().stdout)["backend"] == "cluster"
        monkeypatch.setattr(clients, "CONNECT_SECONDS", 0.5)
        for refused in (
            solve(),
            solve("--tls-ca-file", other, "--tls-cert", other, "--tls-key", other_key),
        ):
            assert (refused.exit_code, refused.stdout) == (2, "")
            assert f"cannot reach the scheduler at {address}" in refused.stderr
