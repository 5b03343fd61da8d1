"""Results, prices and contracts as a notebook shows them."""

import copy
import pickle

import numpy as np
import pytest
import vl_convert

import tailquote
from tailquote.excess_layer import ExcessLayerSpec, calibrate_excess_layer
from tailquote_app.client import Client

LOSSES = {"loss": (500 / np.arange(1, 501)) ** 0.6}
MARKUP = "<script>alert(1)</script>"


@pytest.fixture(scope="module")
def client(api):
    with Client(api.url, api.key) as own:
        yield own


@pytest.fixture(scope="module")
def job(client):
    return client.calibrate(
        "excess_layer", client.upload(LOSSES), loss="loss", years=5, name=MARKUP, currency="DKK"
    )


@pytest.fixture(scope="module")
def fitted():
    return calibrate_excess_layer(LOSSES, ExcessLayerSpec(loss="loss", years=5))


def check_shown(thing):
    assert len(repr(thing)) < 400
    assert str(thing) == repr(thing)
    assert "<table>" in thing._repr_html_()
    assert len(thing.to_frame()) == 1
    assert "<svg" in vl_convert.vegalite_to_svg(thing.plot().to_dict(validate=False))


def test_what_the_library_gives_can_be_shown(fitted):
    price = tailquote.quote(fitted.contract, tailquote.Terms(attachment=10, limit=20))
    for thing in (fitted, fitted.result, fitted.contract, price):
        check_shown(thing)
    row = price.to_frame().iloc[0]
    assert (row.premium, row.interval_upper) == (price.premium, price.interval.upper)
    assert price.to_frame("breakdown").amount.sum() == pytest.approx(price.premium)
    assert fitted.to_frame().tail_index[0] == fitted.result.tail_index
    assert price.plot().to_dict()["vconcat"][0]["name"] == "exceedance_curve"


def test_what_the_client_gives_can_be_shown(client, job):
    terms = {"attachment": 10, "limit": 20}
    for thing in (job, client.contract(job), client.quote(job, **terms), client.preview(job)):
        check_shown(thing)
    assert job.to_frame().tail_index[0] == job.result["tail_index"]


def test_no_short_form_leaves_out_a_caution(fitted):
    price = tailquote.quote(fitted.contract, tailquote.Terms(attachment=5000, limit=5000))
    cautions = [one for one in price.warnings if one.severity == "caution"]
    assert cautions
    for caution in cautions:
        assert caution.code in repr(price)
        assert caution.code in price.to_frame().warnings[0]
    assert price._repr_html_().count("Caution:") == len(cautions)


def test_users_text_stays_text(client, job):
    page = client.contract(job)._repr_html_()
    assert "alert(1)" in page
    assert MARKUP not in page


def test_a_list_is_an_iterator_and_becomes_a_frame(client, job):
    quotes = [client.quote(job, attachment=10, limit=limit, reference="frame") for limit in (1, 2)]
    assert next(client.quotes(reference="frame")).id == quotes[1].id
    frame = client.quotes(reference="frame", limit=1).to_frame()
    assert frame.terms_limit.tolist() == [2, 1]
    assert frame.premium.tolist() == [quotes[1].premium, quotes[0].premium]
    assert client.portfolio(reference="frame").to_frame()["count"].tolist() == [2]
    made = client.events(type="quote.created", created_after=quotes[0].created_at).to_frame()
    assert quotes[1].id in made.data_id.tolist()


def test_answers_still_compare_copy_and_pickle(api, client, job, fitted):
    with Client(api.url, api.key) as other:
        assert other.contract(job) == client.contract(job)
    assert pickle.loads(pickle.dumps(job)) == copy.deepcopy(job) == job
    assert pickle.loads(pickle.dumps(fitted)).result == fitted.result


def test_an_unknown_name_lists_those_that_exist(fitted):
    with pytest.raises(tailquote.InputError, match=fitted.figures[0].name):
        fitted.plot("nothing")
    with pytest.raises(tailquote.InputError, match="breakdown"):
        tailquote.quote(fitted.contract).to_frame("nothing")
