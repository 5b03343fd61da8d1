"""Rolls up the layers of a saved book in prospicio, and prints its time and figures as JSON."""

import json
import sys
import time

import numpy as np
from prospicio.aggregate import EventSet
from prospicio.reinsurance import Layer, Tower

saved = np.load(sys.argv[1])
ends = np.searchsorted(saved["year"], np.arange(1, saved["years"]), side="right")
events = EventSet.from_years([year.tolist() for year in np.split(saved["loss"], ends)])
sizes = saved["attachments"].tolist()
layers = [Layer(str(at), size, size, aggregate_limit=2 * size) for at, size in enumerate(sizes)]

start = time.perf_counter()
ceded = Tower(layers).apply(events).select("kind", ["ceded"]).total()
found = {"mean": ceded.mean(), "cvar": ceded.tvar(0.99)}
print(json.dumps(found | {"seconds": time.perf_counter() - start}))
