"""What referral stops and what it lets through: `python -m benchmarks.studies.selling`.

On each real file, a broker asks for ordinary layers, and then searches for a bargain. A bargain is
judged against a second model of the same losses: the tail that `experience_rating` averages.
"""

from collections import Counter

import numpy as np

from benchmarks.harness import table
from benchmarks.studies.tables import header, row
from tailquote import TailquoteError, Terms, quote
from tailquote.registry import methods
from tailquote_app.selling import referral
from tailquote_app.selling.publication import Publication

ORDINARY, SEARCHED = 60, 250
FILES = {
    "Danish fire": ("danish_fire.csv", "loss", "date", 1980, 1990),
    "US hurricanes": ("us_hurricanes.csv", "damage", "landfall", 1900, 2017),
}
CONTRACTS = (
    ("event_table", False),
    ("event_table", True),
    ("excess_layer", True),
    ("experience_rating", True),
)


def calibrated(name, file, dated):
    path, loss, date, first, last = file
    span = {"date": date, "first_year": first, "last_year": last}
    method = methods()[name]
    spec = method.spec(loss=loss, **(span if dated else {"years": last - first + 1}))
    return method.run(data=table(path), spec=spec).contract


def ordinary(losses, rng):
    """At least 15 losses reach the layer, and it ends within the data."""
    attachment = float(losses[-int(rng.integers(16, min(len(losses) // 2, 300)))])
    limit = min(attachment * float(rng.uniform(0.5, 3)), float(losses[-1]) - attachment)
    annual = [
        {},
        {"reinstatements": [1] * int(rng.integers(1, 4))},
        {"aggregate_limit": 3 * limit},
        {"aggregate_deductible": limit * float(rng.uniform(0.1, 1))},
    ]
    share = float(rng.choice([0.05, 0.25, 1]))
    return Terms(attachment=attachment, limit=limit, share=share, **annual[rng.integers(4)])


def searched(losses, rng):
    """Anything that a broker may send, with an eye on the top of the data."""
    attachment = float(losses[-int(len(losses) ** rng.uniform())] * rng.uniform(0.9, 1))
    limit = float(losses[-1] * 10 ** rng.uniform(-2, 1.5))
    terms = {"attachment": attachment, "limit": limit, "share": float(10 ** rng.uniform(-6, 0))}
    if rng.random() < 0.7:
        terms["aggregate_deductible"] = limit * float(10 ** rng.uniform(-1, 1))
    if rng.random() < 0.3:
        terms["aggregate_limit"] = limit * float(10 ** rng.uniform(-1, 1))
    if rng.random() < 0.3:
        terms["reinstatements"] = [2] * int(rng.integers(0, 10))
    return Terms(**terms)


def offered(contract, terms):
    """The technical premium, and the codes that refer it."""
    try:
        price = quote(contract, terms).model_dump(mode="json")
    except TailquoteError as error:
        return None, {error.code}
    reasons = referral.reasons(contract, Publication(), terms, price)
    return price["technical_premium"], {reason.code for reason in reasons}


def main():
    header("File", "Contract", "Ordinary layers referred", "Why", "Sold", "Cheapest ÷ second model")
    for title, file in FILES.items():
        losses = np.sort(table(file[0])[file[1]])
        second = calibrated("experience_rating", file, True)
        for name, dated in CONTRACTS:
            contract, rng = calibrated(name, file, dated), np.random.default_rng(16)
            found = [offered(contract, ordinary(losses, rng))[1] for _ in range(ORDINARY)]
            why = Counter(code for codes in found for code in codes)
            ratios = {}
            for terms in (searched(losses, rng) for _ in range(SEARCHED)):
                premium, codes = offered(contract, terms)
                if not codes:
                    ratios[terms] = premium / quote(second, terms).technical_premium
            cheapest = min(ratios, key=ratios.get)
            row(
                title,
                f"`{name}`{' with dates' * dated}",
                f"{sum(map(bool, found))} of {ORDINARY}",
                ", ".join(f"`{code}` {count}" for code, count in why.items()),
                f"{len(ratios)} of {SEARCHED}",
                f"{ratios[cheapest]:.2f}" + f" at {cheapest.model_dump(exclude_defaults=True)}",
            )


if __name__ == "__main__":
    main()
