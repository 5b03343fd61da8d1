"""What each release stored opens, whole, and gives the same quotes. The data are simulated."""

import json
import lzma

import pytest

import tailquote
from tailquote.registry import methods
from tests.support.api import Api, body
from tests.support.processes import Server
from tests.support.release import FOLDER

VERSIONS = sorted(path.name.removesuffix(".json.xz") for path in FOLDER.glob("*.json.xz"))
FIGURES = ("expected_payout", "technical_premium", "premium", "payouts", "reinstatement_premiums")


def answers_of(version):
    return json.loads(lzma.decompress((FOLDER / f"{version}.json.xz").read_bytes()))


def holds(now, then):
    """Whether all that was said then is said now. A later release may add fields."""
    if isinstance(then, dict):
        return all(name in now and holds(now[name], value) for name, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == pytest.approx(then, rel=1e-12) if isinstance(then, float) else now == then


def check_interval(now, then):
    ends, released = ([one["lower"], one["upper"]] for one in (now, then))
    if then["method"] == "data_tilting":
        # Release 1.0.0 left the error of the count out of this one.
        assert ends[0] < released[0] and released[1] < ends[1]
        assert ends == pytest.approx(released, rel=0.03)
    else:
        # A fitted trigger's ends come from a search that is good to about a thousandth.
        searched = then["method"] == "profile_likelihood"
        assert ends == pytest.approx(released, rel=1.5e-3 if searched else 2e-4)


def test_this_release_is_recorded_with_a_contract_of_every_method():
    reads = answers_of(tailquote.__version__)["reads"]
    recorded = {answer["method"] for path, answer in reads.items() if "/contracts/" in path}
    assert recorded == {name for name, method in methods().items() if method.contract}


@pytest.mark.parametrize("version", VERSIONS)
def test_a_released_database_opens_and_quotes_alike(version, tmp_path):
    file, answers = tmp_path / "tailquote.db", answers_of(version)
    file.write_bytes(lzma.decompress((FOLDER / f"{version}.sqlite.xz").read_bytes()))
    with Server(f"sqlite:///{file}") as server:
        api = server.api
        for path, then in answers["reads"].items():
            assert holds(body(api.get(path)), then), path
        for path, sent, then in answers["posts"]:
            now = body(api.post(path, json=sent))
            for figure in set(FIGURES) & set(then):
                assert now[figure] == pytest.approx(then[figure], rel=1e-6), (path, sent, figure)
            if then.get("interval"):
                check_interval(now["interval"], then["interval"])
        for contract in body(Api(api.url, answers["broker_key"]).get("/v1/contracts"))["data"]:
            assert body(api.get(f"/v1/contracts/{contract['id']}/charts"))["data"]
        job = body(api.get(f"/v1/analyses/{answers['queued']}", headers={"Prefer": "wait=200"}))
        assert job["status"] == "succeeded"
