"""Times five of xclim's yearly indices. Reads the .npz file that it is given, and writes JSON."""

import json
import sys
import time
import warnings

import numpy as np
import xarray as xr
import xclim
from xclim import atmos, indices

warnings.simplefilter("ignore")
xclim.set_options(cf_compliance="log", data_validation="log")
given = np.load(sys.argv[1])
times = given["days"].astype("datetime64[ns]")


def variable(name, units):
    return xr.DataArray(
        given[name], dims=("station", "time"), coords={"time": times}, attrs={"units": units}
    )


tmax, tmin, rain = variable("tmax", "degC"), variable("tmin", "degC"), variable("rain", "mm/d")


def indicators():
    """These look for missing days, as Tailquote does."""
    mean = ((tmax + tmin) / 2).assign_attrs(units="degC")
    return [
        atmos.heating_degree_days(mean, thresh="18 degC"),
        atmos.tx_days_above(tmax, thresh="30 degC"),
        atmos.precip_accumulation(rain),
        atmos.maximum_consecutive_dry_days(rain, thresh="1 mm/d"),
        atmos.max_n_day_precipitation_amount(rain, window=3),
    ]


def bare():
    """The same sums with no check of any kind."""
    mean = ((tmax + tmin) / 2).assign_attrs(units="degC")
    return [
        indices.heating_degree_days(mean, thresh="18 degC"),
        indices.tx_days_above(tmax, thresh="30 degC"),
        indices.precip_accumulation(rain),
        indices.maximum_consecutive_dry_days(rain, thresh="1 mm/d"),
        indices.max_n_day_precipitation_amount(rain, window=3),
    ]


def timed(build):
    # The first run also compiles xclim's run lengths, so the best of three leaves that out.
    seconds = []
    for _ in range(3):
        start = time.process_time()
        found = [one.transpose("station", "time").values.ravel() for one in build()]
        seconds.append(time.process_time() - start)
    return {"seconds": min(seconds), "indices": [one.tolist() for one in found]}


json.dump({"indicators": timed(indicators), "bare": timed(bare)}, sys.stdout)
