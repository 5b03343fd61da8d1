"""Tables 2 to 5 of Lefèvre, Loisel and Montesinos (2020), beside the library's figures."""

from benchmarks.harness import table
from benchmarks.studies.tables import header, row
from tailquote.basis_risk import BasisRiskBoundsSpec, basis_risk_bounds

HEADINGS = ("Lower 2", "Lower 3", "Lower 4", "Expected", "Upper 4", "Upper 3", "Upper 2")
PRINTED = {
    (1.0, "power"): (317.599, 534.484, 1053.163, 1356.515, 1863.618, 3389.789, 18647.031),
    (1.0, "exponential"): (4.436, 4.581, 4.754, 7.785, 26.737, 103.215, 1577.784),
    (0.95, "power"): (487.918, 870.181, 1603.361, 1956.715, 2540.901, 4299.803, 21149.301),
    (0.95, "exponential"): (4.842, 5.045, 5.276, 8.589, 30.907, 118.657, 1779.437),
    (1.05, "power"): (215.974, 342.337, 706.460, 959.211, 1399.546, 2741.775, 16697.651),
    (1.05, "exponential"): (4.194, 4.299, 4.431, 7.163, 23.395, 90.257, 1401.555),
    (1.15, "power"): (110.008, 164.702, 350.635, 526.320, 860.462, 1940.151, 13885.964),
    (1.15, "exponential"): (4.173, 4.229, 4.311, 6.703, 18.580, 70.117, 1111.376),
}


def paper_table(events, factor, kind, bound="s_convex"):
    """One column of a table, from the lowest bound to the highest."""
    penalty = {"kind": kind, "overpayment_weight": 0.8, "shortfall_weight": 1.2}
    spec = BasisRiskBoundsSpec(penalty=penalty, payout_factor=factor)
    result = basis_risk_bounds(events, spec).result
    ranges = [getattr(one, bound) for one in result.bounds]
    return [*(r.lower for r in ranges), result.expected, *(r.upper for r in reversed(ranges))]


def main():
    events = table("basis_risk_events.csv")
    header("Table", "Penalty", "Source", *HEADINGS)
    worst = 0
    for index, ((factor, kind), printed) in enumerate(PRINTED.items()):
        ours, sharp = (paper_table(events, factor, kind, bound) for bound in ("s_convex", "sharp"))
        lead = f"{2 + index // 2}, factor {factor:g}", kind
        for source, figures in (("paper", printed), ("`s_convex`", ours), ("`sharp`", sharp)):
            row(*lead, source, *(f"{figure:,.3f}" for figure in figures))
            lead = "", ""
        worst = max(worst, *(abs(ours[k] / printed[k] - 1) for k in range(7) if k != 3))
    print(f"\nThe largest difference in a published bound is {worst:.2%}.")


if __name__ == "__main__":
    main()
