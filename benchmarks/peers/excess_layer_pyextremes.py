"""Times pyextremes' GPD scan. Reads losses and thresholds as JSON, and writes JSON."""

import json
import sys
import time

import pandas as pd

# The body of plot_parameter_stability, which leaves out its drawing and its process pool.
from pyextremes.tuning.threshold_selection import _calculate_modified_parameters as fit

request = json.load(sys.stdin)
# Two days apart, so that declustering by 24 hours keeps every loss.
dates = pd.date_range("1980-01-01", periods=len(request["losses"]), freq="48h")
series = pd.Series(request["losses"], index=dates)
seconds = []
for _ in range(3):
    start = time.perf_counter()
    fits = [fit((series, "high", u, "24h", None, 0, 0)) for u in request["thresholds"]]
    seconds.append(time.perf_counter() - start)
json.dump(
    {
        "seconds": min(seconds),
        "shapes": [float(one["shape"]) for one in fits],
        "modified_scales": [float(one["scale"]) for one in fits],
    },
    sys.stdout,
)
