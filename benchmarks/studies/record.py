"""How often the checks of a record fire on steady data: `python -m benchmarks.studies.record`."""

from collections import Counter

import numpy as np

from benchmarks.studies.tables import header, row
from tailquote.data import Losses, prepare
from tailquote.specs import CalibrationSpec
from tests.support.records import CHANCE_CODES, STEADY, steady_losses

TRIALS = 2000


def main():
    codes = sorted(CHANCE_CODES)
    header("Record", "Any", *codes)
    for name, setting in STEADY.items():
        rng, fired = np.random.default_rng(1), Counter()
        spec = CalibrationSpec(method="any", years=setting["years"])
        for _ in range(TRIALS):
            sample = prepare(steady_losses(rng, **setting), spec, loss=Losses("loss"))
            found = {notice.code for notice in sample.warnings} & CHANCE_CODES
            fired.update(found | {"any"} if found else ())
        row(name, *(f"{fired[code] / TRIALS:.1%}" for code in ("any", *codes)))


if __name__ == "__main__":
    main()
