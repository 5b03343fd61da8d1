"""Lays the years of every block side by side, so that each keeps its law and they go together."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tailquote.portfolio.block_run import BlockRun, Years, run_block
from tailquote.portfolio.book import Line
from tailquote.portfolio.dependence.grouping import Group, Planner
from tailquote.portfolio.events.block import Block
from tailquote.portfolio.measures import sparse_cvar
from tailquote.portfolio.spec import PortfolioRiskSpec
from tailquote.records import Floats, Ints


@dataclass(frozen=True)
class GroupRun:
    group: Group
    cvar: float
    blocks: list[BlockRun]


@dataclass(frozen=True)
class RollUp:
    years: Years
    groups: list[GroupRun]
    places: dict[Block, Ints]
    """For each of the book's years, which of the block's own it is."""
    asked_years: int
    """What gives each block's timeline again."""

    @property
    def blocks(self) -> list[BlockRun]:
        return [run for group in self.groups for run in group.blocks]

    @property
    def draws(self) -> float:
        """How many independent years the figures rest on; infinitely many where they are exact."""
        drawn = [run.year_count for run in self.blocks if not run.block.is_exact]
        if not drawn and len(self.blocks) == 1:
            return math.inf
        return min([len(self.years.payouts), *drawn])


class Roller:
    """Rolls up a book, and then the same book with each candidate."""

    def __init__(self, spec: PortfolioRiskSpec, *, remembers: bool) -> None:
        self._spec, self._planner = spec, Planner(spec)
        self._runs: dict[tuple[Block, int], tuple[BlockRun, Years]] | None = (
            {} if remembers else None
        )

    def roll_up(self, lines: Sequence[Line], tick: Callable[[], None]) -> RollUp:
        """`tick` is called after each quote."""
        spec, groups = self._spec, self._planner.groups(lines)
        blocks = [block for group in groups for block in group.blocks]
        count = _year_count(blocks, spec.simulated_years)
        if len(blocks) == 1:
            run, years = self._run(blocks[0], count, tick)
            whole = GroupRun(groups[0], run.cvar, [run])
            return RollUp(years, [whole], {blocks[0]: np.arange(run.year_count)}, count)

        book, runs = Years.empty(count), []
        places: dict[Block, Ints] = {}
        common = np.random.default_rng([spec.seed, 0]).standard_normal(count)
        for group in groups:
            rng = np.random.default_rng([spec.seed, group.blocks[0].number, 1])
            years, joined, within = self._join(group, count, rng, tick)
            own = rng.standard_normal(count)
            scores = math.sqrt(spec.correlation) * common + math.sqrt(1 - spec.correlation) * own
            order = _in_step(years, scores, rng)
            book.add(years, order)
            places |= {block: at[order] for block, at in zip(group.blocks, within, strict=True)}
            runs.append(joined)
        return RollUp(book, runs, places, count)

    def _join(
        self, group: Group, count: int, rng: np.random.Generator, tick: Callable[[], None]
    ) -> tuple[Years, GroupRun, list[Ints]]:
        # Single precision halves the memory of a large group, and is ample for ranks.
        loadings = group.loadings(self._spec.correlation).astype(np.float32)
        normals = rng.standard_normal((len(group.blocks), count), dtype=np.float32)
        together, runs, places = Years.empty(count), [], []
        for block, weights in zip(group.blocks, loadings, strict=True):
            run, years = self._run(block, count, tick)
            places.append(_in_step(years, weights @ normals, rng))
            together.add(years, places[-1])
            runs.append(run)
        cvar = sparse_cvar(together.payouts, count, self._spec.tail_share)
        return together, GroupRun(group, cvar, runs), places

    def _run(self, block: Block, count: int, tick: Callable[[], None]) -> tuple[BlockRun, Years]:
        if self._runs and (block, count) in self._runs:
            return self._runs[block, count]
        found = run_block(block, count, self._spec.tail_share, tick)
        if self._runs is not None and not any(line.is_candidate for line in block.lines):
            self._runs[block, count] = found
        return found


def _year_count(blocks: Sequence[Block], simulated_years: int) -> int:
    """At least the years asked for, and enough more for each table's years to count equally."""
    fixed = [block.fixed_years for block in blocks if block.fixed_years]
    step = math.lcm(*fixed)
    if step > simulated_years:
        step = max(fixed)
    return step * math.ceil(simulated_years / step)


def _in_step(years: Years, scores: Floats, rng: np.random.Generator) -> Ints:
    """One of the years for each score, so that the higher the score, the worse the year.

    Every year is used equally often, or as nearly as their number allows.
    """
    own, count = len(years.payouts), len(scores)
    shuffled = rng.permutation(own)
    ranked = shuffled[np.lexsort([years.candidate[shuffled], years.payouts[shuffled]])]
    places: Any = np.empty(count, dtype=np.int32)  # Half the memory of the usual integers.
    places[np.argsort(scores)] = ranked[(2 * np.arange(count) + 1) * own // (2 * count)]
    return np.asarray(places)
