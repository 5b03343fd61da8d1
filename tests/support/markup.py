"""Names that would break a page or a chart if they were not kept as text."""

from functools import cache

import numpy as np

# With a quote, an apostrophe and a last backslash, each of which ends a string somewhere.
MARKUP = "<img src=x onerror=alert(1)> \"&amp;' {{7*7}} \\"


@cache
def marked_up_calibrations(api):
    """Two jobs with markup in their names, their dataset's, a column's and every zone's."""
    rng = np.random.default_rng(0)
    index = rng.uniform(size=60)
    table = {
        "zone": [f"{zone}{MARKUP}" for zone in "AB" for _ in range(30)],
        "year": [*range(1990, 2020)] * 2,
        "loss": (index**3 + rng.uniform(size=60) / 10) / 2,
        MARKUP: index,
    }
    dataset = api.upload(table, name=MARKUP)
    shared = {"name": MARKUP, "loss": "loss", "index": [MARKUP]}
    return (
        api.calibrate("zone_index", dataset, zone="zone", period="year", refine=False, **shared),
        api.calibrate("index_trigger", dataset, payout={"points": [[0.8, 0.3]]}, **shared),
    )
