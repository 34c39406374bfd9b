"""The running result of an assessment: each defect alone, then lowered by its combinations and members."""

import numpy as np

from forecast.arrays import Floats, Ints, chunks
from forecast.assessment.colonies import Block, rank, worst_members
from forecast.assessment.combinations import Combinations
from forecast.assessment.crossing import Timeline
from forecast.assessment.singles import DEPTH, NO_LIMIT, PRESSURE, Singles
from forecast.errors import AnalysisError
from forecast.strength.ranges import bounds

# A combination must be this much weaker to count, so that rounding never names one.
_WEAKER = 1 - 1e-7


class Verdicts:
    """Spans are places in the pool of colony members, as (begin, end)."""

    def __init__(self, singles: Singles, timeline: Timeline) -> None:
        self.singles, self.timeline, count = singles, timeline, len(singles)
        self.allowable_mpa, self.tolerated_mpa, self.last_std = np.empty((3, count))
        self.step, self.limit = np.empty(count, dtype=np.int64), np.empty(count, dtype=np.int8)
        self.size = np.stack(singles.size(0.0))
        self.sectioned, self.in_colony = np.zeros((2, count), dtype=bool)
        self._today_span, self._failing_span = np.zeros((2, 2, count), dtype=np.int64)
        self._pool: list[Ints] = [np.empty(0, dtype=np.int64)]
        self._colony_sizes = list(self._pool)
        for part in chunks(count):
            self._judge_alone(part, singles.take(part))

    def _judge_alone(self, part: slice, some: Singles) -> None:
        if not np.isfinite(some.size(self.timeline.horizon_yr)).all():
            raise AnalysisError("The growth model gave no finite size for some defects, so none is forecast.")
        self.step[part] = step = self.timeline.failing_step(some.acceptable, len(some))
        self.allowable_mpa[part] = self.tolerated_mpa[part] = some.pressure_mpa(0.0)
        if some.method.as_reported != some.method:
            self.allowable_mpa[part] = some.by(some.method.as_reported).pressure_mpa(0.0)
        size = some.size(self.timeline.years(step))
        self.limit[part] = np.where(step == self.timeline.never, NO_LIMIT, some.limit(size))
        self.last_std[part] = size.depth_std

    def combine(self, block: Block) -> None:
        rows, colonies, method = block.rows, block.colonies, self.singles.method
        today = block.weakest(method.as_reported, 0.0)
        weaker = today.value < self.allowable_mpa[rows] * _WEAKER
        self.allowable_mpa[rows[weaker]] = today.value[weaker]
        self._record(self._today_span, block, rows[weaker], today.first[weaker], today.last[weaker])

        failing = block.first_to_fail(self.timeline, self.step[rows])
        earlier = failing.value < self._rank(rows)
        step = failing.value[earlier].astype(np.int64)
        then = block.combine(failing.first[earlier], failing.last[earlier], self.timeline.years(step))
        self.step[rows[earlier]] = step
        self.limit[rows[earlier]] = np.where(method.too_deep(*then[:2]), DEPTH, PRESSURE)
        self.last_std[rows[earlier]] = then.depth_std
        self._record(self._failing_span, block, rows[earlier], then.first, then.last)

        sizes = np.diff(colonies.colony_bounds)
        self.in_colony[rows[colonies.member]] = True
        self.sectioned[rows[colonies.member[np.repeat(colonies.sectioned, sizes)]]] = True
        self._pool.append(rows[colonies.member])
        self._colony_sizes.append(sizes)

    def lend_to_clusters(self) -> None:
        """A cluster row is no better than the worst of its listed members."""
        defects = self.singles.defects
        cluster, member = worst_members(defects, self.allowable_mpa)
        self.allowable_mpa[cluster], self.size[:, cluster] = self.allowable_mpa[member], self.size[:, member]
        self._today_span[:, cluster] = self._or_alone(self._today_span, member)
        cluster, member = worst_members(defects, self.step.astype(float))
        for column in (self.step, self.limit, self.last_std, self.size.T):
            column[cluster] = column[member]
        self._failing_span[:, cluster] = self._or_alone(self._failing_span, member)

    def combinations(self) -> tuple[Combinations, Combinations]:
        """Those behind `allowable_mpa`, and those behind `step`."""
        pool, colony_bounds = np.concatenate(self._pool), bounds(np.concatenate(self._colony_sizes))
        return Combinations(pool, colony_bounds, *self._today_span), Combinations(
            pool, colony_bounds, *self._failing_span
        )

    def _rank(self, rows: Ints) -> Floats:
        """What a combination has to beat: an earlier step, or a lower pressure where both fail already."""
        return np.where(self.step[rows] == 0, rank(self.tolerated_mpa[rows] * _WEAKER), self.step[rows])

    def _record(self, span: Ints, block: Block, rows: Ints, first: Ints, last: Ints) -> None:
        self.size[:, rows] = block.combine(first, last, 0.0)[:3]
        span[:, rows] = sum(map(len, self._pool)) + block.colonies.member_bounds[np.stack([first, last + 1])]

    def _or_alone(self, span: Ints, rows: Ints) -> Ints:
        """Their spans, with each that stands alone pooled as a colony of one."""
        places = sum(map(len, self._pool)) + np.arange(len(rows))
        self._pool.append(rows)
        self._colony_sizes.append(np.ones_like(rows))
        return np.where(span[1, rows] > span[0, rows], span[:, rows], [places, places + 1])
