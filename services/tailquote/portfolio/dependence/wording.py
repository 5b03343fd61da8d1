"""Says which quotes were joined and why, and what had to be assumed."""

from collections.abc import Iterator
from functools import cache

from tailquote.errors import Notice, amount, listing
from tailquote.portfolio.dependence.grouping import Link
from tailquote.portfolio.dependence.ranks import Overlap
from tailquote.portfolio.events.block import Block
from tailquote.portfolio.events.drawing import DrawnBlock
from tailquote.portfolio.events.sources import EventSource
from tailquote.portfolio.events.tables import TableBlock
from tailquote.portfolio.result import Bond, PortfolioRiskResult, QuoteGroup, YearLink
from tailquote.portfolio.roll_up import GroupRun, RollUp

SHORT_OVERLAP = 20
# Covers that seldom pay can share many years, and have these show no more than a few would.
_FEWEST_TELLING_YEARS = 15
_NOTICEABLY = 0.05
_MOST_LINKS = 100
# Two records of their own rank this many years so alike less than once in a thousand times.
_FEWEST_YEARS_ALIKE, _ALIKE = 8, 0.95
_FEWEST_IDS = 5

_REASONS: dict[Bond, str] = {
    "same_contract": "Quotes on one contract see the same events.",
    "same_events": "Contracts of one catalogue are hit by the same events.",
    "same_years": "Tables with the same years are added year by year.",
    "year_ranks": "Contracts keep their own laws, and go together as their shared years rank.",
    "same_rows": "Contracts on the same rows are taken to have their worst outcomes together.",
}


def _bond(link: Link) -> Bond:
    if link.overlap:
        return "year_ranks"
    return "same_contract" if set(link.first.risks) & set(link.second.risks) else "same_rows"


def describe_group(run: GroupRun) -> QuoteGroup:
    group = run.group
    found = {bond for block in group.blocks for bond in block.bonds} | set(map(_bond, group.links))
    bonds = tuple(bond for bond in _REASONS if bond in found)
    strongest = sorted(group.links, key=lambda link: -abs(link.correlation))[:_MOST_LINKS]
    return QuoteGroup(
        quote_ids=tuple(line.quote_id for line in group.lines),
        joined_by=bonds,
        reason=" ".join(_REASONS[bond] for bond in bonds)
        or "It shares no events with another quote, nor years in which both vary.",
        cvar=run.cvar,
        links=tuple(
            YearLink(
                first=link.first.name,
                second=link.second.name,
                shared_years=link.overlap.years if link.overlap else 0,
                observed_correlation=link.overlap.observed if link.overlap else None,
                correlation=link.correlation,
            )
            for link in strongest
        ),
    )


def group_notices(
    rolled: RollUp, result: PortfolioRiskResult, correlation: float
) -> Iterator[Notice]:
    yield from _independence(rolled, result, correlation)
    yield from _assumption_lowered(rolled, correlation)
    yield from _short_overlaps(rolled)
    yield from _unmatched(rolled)
    yield from _other_catalogues(rolled)


def _independence(
    rolled: RollUp, result: PortfolioRiskResult, correlation: float
) -> Iterator[Notice]:
    parts = []
    if rolled.groups[1:]:
        names = listing([run.group.blocks[0].risks[0].name for run in rolled.groups])
        parts.append(
            f"The book falls into {len(rolled.groups):,} groups ({names}) that share no events, "
            "and no years that show how they go together. If their bad years coincided, the CVaR "
            f"would be {amount(sum(run.cvar for run in rolled.groups))} and not "
            f"{amount(result.cvar)}."
        )
    if apart := [one.quote_id for one in result.candidates if not one.joined_to_book]:
        parts.append(
            f"The book shares no events or years with the candidate {listing(apart)}, which "
            "could add as much as its own `cvar`."
        )
    if parts and correlation:
        parts.append(f"They are joined by the stated `correlation` of {correlation:g}.")
        yield Notice(code="correlation_assumed", message=" ".join(parts))
    elif parts:
        parts.append(
            "They are assumed to be independent. Give a `correlation`, or calibrate with `date`, "
            "`event` and a common `catalogue`."
        )
        yield Notice(code="independence_assumed", message=" ".join(parts))


def _assumption_lowered(rolled: RollUp, correlation: float) -> Iterator[Notice]:
    lowered = [
        f"{link.first.name} and {link.second.name} ({link.correlation:.2f})"
        for run in rolled.groups
        for link in run.group.links
        if link.correlation < correlation - _NOTICEABLY
    ]
    if correlation and lowered:
        at_worst = sum(one.cvar for run in rolled.groups for one in run.blocks)
        yield Notice(
            code="correlation_assumed",
            message=f"The stated `correlation` of {correlation:g} is not used for "
            f"{listing(lowered, most=3)}, whose shared years show less. If all bad years "
            f"coincided, the CVaR would be {amount(at_worst)}.",
        )


def _says_little(overlap: Overlap) -> bool:
    return overlap.years < SHORT_OVERLAP or overlap.telling_years < _FEWEST_TELLING_YEARS


def _short_overlaps(rolled: RollUp) -> Iterator[Notice]:
    pairs, now, at_worst = [], 0.0, 0.0
    for run in rolled.groups:
        short = [
            f"{link.first.name} and {link.second.name} ({link.overlap.years} years)"
            for link in run.group.links
            if link.overlap and _says_little(link.overlap)
        ]
        if short:
            pairs += short
            now, at_worst = now + run.cvar, at_worst + sum(one.cvar for one in run.blocks)
    if pairs:
        yield Notice(
            code="short_overlap",
            message=f"Few years, or few with a payout, are shared by {listing(pairs, most=3)}. "
            "They show little of how bad years go together, so only the part of each "
            "correlation that stands out from "
            f"chance is used. Their groups' CVaR is {amount(now)}, and would be "
            f"{amount(at_worst)} if the bad years coincided. Calibrate on longer records, or give "
            "a `correlation` to fall back on.",
        )


def _unmatched(rolled: RollUp) -> Iterator[Notice]:
    links = [link for run in rolled.groups for link in run.group.links]
    drawn = [run.block for run in rolled.blocks if isinstance(run.block, DrawnBlock)]
    by_size = [block.name for block in drawn if "same_rows" in block.bonds]
    by_size += [link.second.name for link in links if _bond(link) == "same_rows"]
    if by_size:
        yield Notice(
            code="matched_by_size",
            message=f"Some contracts ({listing(list(dict.fromkeys(by_size)))}) come from the same "
            "rows, and do not know their years or events. Their worst outcomes are taken to "
            "coincide, which overstates the risk if they pay on different columns. Calibrate them "
            "with `date` or `event`.",
        )
    partly = [block.name for block in drawn if block.has_several_spans]
    apart = []
    for link in links:
        ends = link.first, link.second
        pair = f"{link.first.name} and {link.second.name}"
        first, second = ({risk.catalogue for risk in block.risks} for block in ends)
        tables = sum(isinstance(block, TableBlock) for block in ends)
        if tables == 2:
            partly.append(pair)
        if tables and first & second and all(block.lines[0].stream.is_yearly for block in ends):
            apart.append(pair)
    if partly:
        yield Notice(
            code="years_partly_shared",
            message=f"The years differ between {listing(partly, most=3)}. Each contract keeps its "
            "own law, and only the years that they share show how they go together. Calibrate "
            "them with the same `first_year`, `last_year` and `start_month` to join them in full.",
        )
    if apart:
        yield Notice(
            code="events_not_matched",
            message=f"{listing(apart, most=3)} are of one catalogue, but not priced on the same "
            "years, so they are joined by their yearly totals. An event that hits both counts as "
            "two, and the `occurrence` figures may be too low.",
        )


def _other_catalogues(rolled: RollUp) -> Iterator[Notice]:
    """Two uploads of one record are two catalogues, unless their calibrations say otherwise."""
    ids = cache(_own_ids)
    pairs = [
        f"{link.first.name} and {link.second.name}"
        for run in rolled.groups
        for link in run.group.links
        if link.overlap
        and all(block.lines[0].stream.is_yearly for block in (link.first, link.second))
        and {one.catalogue for one in link.first.risks}.isdisjoint(
            one.catalogue for one in link.second.risks
        )
        and (_rank_alike(link.overlap) or _share_ids(ids(link.first), ids(link.second)))
    ]
    if pairs:
        yield Notice(
            code="events_not_matched",
            message=f"{listing(pairs, most=3)} seem to have the same events, but are of different "
            "catalogues, so they are joined by their yearly totals. An event that hits both counts "
            "as two, and the figures may be too low. Calibrate them with one `catalogue`.",
        )


def _rank_alike(overlap: Overlap) -> bool:
    return overlap.years >= _FEWEST_YEARS_ALIKE and overlap.seen > _ALIKE


def _own_ids(block: Block) -> set[str]:
    """Those of its first contract that have a letter, as any two files may both count from 1."""
    ids = EventSource.of(block.lines[0].stream).listed.ids
    return set() if ids is None else {one for one in ids.tolist() if one and not one.isdecimal()}


def _share_ids(first: set[str], second: set[str]) -> bool:
    return len(first & second) >= max(_FEWEST_IDS, min(len(first), len(second)) / 2)
