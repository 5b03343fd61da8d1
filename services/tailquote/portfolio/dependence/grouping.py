"""Sorts quotes into blocks that share events, and blocks into groups that share years."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from tailquote.portfolio.book import Line, Risk, Stream
from tailquote.portfolio.dependence.history import History
from tailquote.portfolio.dependence.ranks import Overlap, credible, loadings
from tailquote.portfolio.events.block import Block
from tailquote.portfolio.events.drawing import DrawnBlock
from tailquote.portfolio.events.matching import same_events
from tailquote.portfolio.events.sources import EventSource, with_borrowed_events
from tailquote.portfolio.events.tables import TableBlock
from tailquote.portfolio.replay import clock_of
from tailquote.portfolio.spec import PortfolioRiskSpec
from tailquote.records import Floats


@dataclass(frozen=True)
class Link:
    """Two blocks whose years are joined by rank. With no `overlap`, their bad years coincide."""

    first: Block
    second: Block
    overlap: Overlap | None = None
    correlation: float = 1


@dataclass(frozen=True)
class Group:
    blocks: tuple[Block, ...]
    links: tuple[Link, ...]

    @property
    def lines(self) -> list[Line]:
        return [line for block in self.blocks for line in block.lines]

    def loadings(self, assumed: float) -> Floats:
        """Turns independent normal variables into one for each block."""
        places = {block: at for at, block in enumerate(self.blocks)}
        known = np.full((len(places), len(places)), np.nan)
        np.fill_diagonal(known, 1)
        for link in self.links:
            first, second = places[link.first], places[link.second]
            known[first, second] = known[second, first] = link.correlation
        return loadings(known, assumed)


class Planner:
    """It gives the same block for the same quotes, so a candidate disturbs only its own."""

    def __init__(self, spec: PortfolioRiskSpec) -> None:
        self._spec = spec
        self._block = cache(self._new_block)
        self._history = cache(History.of)

    def groups(self, lines: Sequence[Line]) -> list[Group]:
        blocks = sorted(map(self._block, _sharing_events(lines)), key=lambda block: block.number)
        links = list(self._links(blocks))
        places = {block: at for at, block in enumerate(blocks)}
        parts = _connected(len(blocks), [(places[one.first], places[one.second]) for one in links])
        members: dict[int, tuple[list[Block], list[Link]]] = {part: ([], []) for part in parts}
        for block, part in zip(blocks, parts, strict=True):
            members[part][0].append(block)
        for link in links:
            members[parts[places[link.first]]][1].append(link)
        return [Group(tuple(own), self._weighed(joins)) for own, joins in members.values()]

    def _new_block(self, lines: tuple[Line, ...]) -> Block:
        if lines[0].stream.table:
            return TableBlock(lines, self._spec.simulated_years, self._spec.seed)
        return DrawnBlock(lines, self._spec.seed)

    def _links(self, blocks: Sequence[Block]) -> Iterator[Link]:
        if len(blocks) < 2:
            return
        on_clock: dict[str, list[tuple[Block, History]]] = {}
        on_rows: dict[tuple[object, ...], list[Block]] = {}
        for block in blocks:
            if history := self._history(block):
                on_clock.setdefault(history.clock, []).append((block, history))
            for rows in dict.fromkeys(risk.rows for risk in block.risks):
                on_rows.setdefault(rows, []).append(block)
        links = {
            (first, second): Link(first, second, overlap)
            for dated in on_clock.values()
            for (first, one), (second, other) in combinations(dated, 2)
            if (overlap := one.overlap(other))
        }
        for alike in on_rows.values():
            for first, second in combinations(alike, 2):
                has_years = self._history(first) and self._history(second)
                # They are known to be related, and nothing shows how closely.
                if not has_years or set(first.risks) & set(second.risks):
                    links[first, second] = Link(first, second)
        yield from links.values()

    def _weighed(self, links: Sequence[Link]) -> tuple[Link, ...]:
        overlaps = [link.overlap for link in links if link.overlap]
        if not overlaps:
            return tuple(links)
        measured = {end for link in links if link.overlap for end in (link.first, link.second)}
        found = iter(credible(overlaps, len(measured), self._spec.correlation))
        return tuple(
            replace(link, correlation=next(found)) if link.overlap else link for link in links
        )


def _sharing_events(lines: Sequence[Line]) -> list[tuple[Line, ...]]:
    streams = list(dict.fromkeys(line.stream for line in lines))
    keys = {stream: _years_of(stream) for stream in streams if stream.table}
    catalogues: dict[tuple[str, int], dict[Risk, Stream]] = {}
    for stream in streams:
        if not stream.table:
            # One period is too little to share: its contract is joined to others by its years.
            apart = 0 if stream.is_yearly else stream.risk.number
            catalogues.setdefault((stream.risk.catalogue, apart), {})[stream.risk] = stream
    parts: dict[Risk, tuple[object, ...]] = {}
    for catalogue, firsts in catalogues.items():
        ordered = sorted(firsts.values(), key=lambda stream: stream.risk.number)
        for stream, part in zip(ordered, _hit_together(ordered), strict=True):
            parts[stream.risk] = (catalogue, part)
    together: dict[tuple[object, ...], list[Line]] = {}
    for line in lines:
        together.setdefault(keys.get(line.stream) or parts[line.stream.risk], []).append(line)
    return [tuple(own) for own in together.values()]


def _years_of(stream: Stream) -> tuple[object, ...]:
    """Equal for tables that have the very same years."""
    record = stream.table
    assert record and record.span
    span = record.span
    years = span.first_year, span.last_year, span.start_month, record.years_left_out
    return clock_of(stream), *years


def _hit_together(streams: Sequence[Stream]) -> list[int]:
    """For contracts of one catalogue, a number that is equal where they have events in common."""
    if len(streams) == 1:
        return [0]
    sources = with_borrowed_events([EventSource.of(stream) for stream in streams])
    numbers = same_events([source.listed for source in sources])
    first_holder = np.full(1 + max(int(own.max()) for own in numbers), len(streams))
    pairs = []
    for at, own in enumerate(numbers):
        first_holder[own] = np.minimum(first_holder[own], at)
        pairs += [(at, other) for other in np.unique(first_holder[own]).tolist()]
    return _connected(len(streams), pairs)


def _connected(count: int, pairs: Iterable[tuple[int, int]]) -> list[int]:
    """A number for each of `count` things, equal where a chain of pairs joins them."""
    ends = np.array(list(pairs), dtype=np.intp).reshape(-1, 2).T
    graph = coo_array((np.ones(ends.shape[1]), (ends[0], ends[1])), shape=(count, count))
    return list(connected_components(graph, directed=False)[1].tolist())
