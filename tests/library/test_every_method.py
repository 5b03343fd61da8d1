"""What must hold for every method in the registry, a new one included, on its own example."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest

import tailquote
from tailquote import Terms, load_contract, quote
from tailquote.registry import FOLDERS, methods

CALIBRATIONS = [name for name, method in methods().items() if method.contract]
WITH_DATA = [name for name in CALIBRATIONS if methods()[name].example.data]


def run(name, data=None):
    method, reported = methods()[name], []
    inputs = {} if method.example.data is None else {"data": data or method.example.data()}
    fitted = method.run(spec=method.spec(**method.example.spec), progress=reported.append, **inputs)
    assert all(0 <= done <= 1 for done in reported)
    return fitted


fitted = cache(run)


def test_every_method_folder_is_registered():
    found = {path.parent.name for path in Path(tailquote.__file__).parent.glob("*/methods.py")}
    assert found == set(FOLDERS)


@pytest.mark.parametrize("name", CALIBRATIONS)
def test_a_stored_contract_is_the_same_contract(name):
    contract = fitted(name).contract
    stored = load_contract(contract.model_dump_json())
    assert stored == contract
    assert quote(stored) == quote(contract)


def test_a_contract_in_a_later_format_is_refused():
    later = fitted("stated_model").contract.model_dump() | {"format": 2}
    with pytest.raises(tailquote.InputError, match="format 2"):
        load_contract(later)


@pytest.mark.parametrize("name", CALIBRATIONS)
def test_layers_add_up_and_each_interval_holds_its_price(name):
    contract = fitted(name).contract
    start, top = contract.default_attachment, quote(contract).return_periods[2].payout / 4
    cuts = [(start, top / 3), (start + top / 3, 2 * top / 3), (start, top)]
    low, high, both = (quote(contract, Terms(attachment=a, limit=b)) for a, b in cuts)
    assert both.expected_payout > 0
    assert low.expected_payout + high.expected_payout == pytest.approx(both.expected_payout)
    assert low.technical_premium + high.technical_premium == pytest.approx(both.technical_premium)
    for price in (low, high, both):
        assert sum(line.amount for line in price.breakdown) == pytest.approx(price.premium)
        if price.interval:
            assert (
                price.interval.lower <= price.technical_premium <= (price.interval.upper or np.inf)
            )


@pytest.mark.parametrize("name", WITH_DATA)
def test_the_order_of_rows_does_not_matter(name):
    data = {column: np.asarray(values) for column, values in methods()[name].example.data().items()}
    order = np.random.default_rng(0).permutation(len(next(iter(data.values()))))
    shuffled = run(name, {column: values[order] for column, values in data.items()})
    assert quote(shuffled.contract).premium == pytest.approx(quote(fitted(name).contract).premium)


class Guessed(dict):
    """A table whose reader was unsure of every column."""

    def doubts(self, name):
        return [tailquote.Notice(code="two_digit_years", message=f"{name} was guessed.")]


@pytest.mark.parametrize("name", WITH_DATA)
def test_what_the_reader_guessed_reaches_the_payout(name):
    contract, data = fitted(name).contract, methods()[name].example.data()
    assert "two_digit_years" in {notice.code for notice in contract.pay(Guessed(data)).warnings}


@pytest.mark.parametrize("name", WITH_DATA)
def test_a_missing_observation_never_pays_zero(name):
    contract, data = fitted(name).contract, methods()[name].example.data()
    row = int(np.argmax(contract.pay(data).amounts))
    for column in contract.rule.term_sheet().columns:
        gap = {other: [np.asarray(values).tolist()[row]] for other, values in data.items()}
        with pytest.raises(tailquote.InputError) as raised:
            contract.pay(gap | {column: [None]})
        assert (raised.value.column, raised.value.rows) == (column, (1,))


@pytest.mark.parametrize("name", CALIBRATIONS)
def test_a_notebook_shows_it_briefly(name):
    for thing in (fitted(name), fitted(name).contract):
        assert len(repr(thing)) < 500
        assert "<table>" in thing._repr_html_()
        assert len(thing.to_frame()) == 1


@pytest.mark.parametrize(
    "name", [name for name in WITH_DATA if "pays_when" in methods()[name].spec.model_fields]
)
def test_pays_when_reaches_both_the_price_and_settlement(name):
    method, data = methods()[name], dict(methods()[name].example.data())
    count = len(next(iter(data.values())))
    data["covered"] = np.where(np.random.default_rng(1).random(count) < 0.9, "yes", "no")
    condition = [{"column": "covered", "op": "=", "value": "yes"}]
    spec = method.spec(**method.example.spec, pays_when=condition)
    contract = method.run(spec=spec, data=data).contract
    assert "covered" in contract.term_sheet().columns
    paid = contract.pay(data).amounts
    assert paid[data["covered"] == "yes"].any()
    assert not paid[data["covered"] == "no"].any()
