"""The result of an assessment: each defect alone, then lowered by its combinations and members."""

import numpy as np

from forecast.arrays import Bools, Floats, Ints, Values, chunks
from forecast.assessment.clusters import Clusters, Flaws
from forecast.assessment.colonies import Block, rank
from forecast.assessment.combinations import Combinations
from forecast.assessment.crossing import Timeline
from forecast.assessment.neighbours import with_members, worst_members
from forecast.assessment.singles import DEPTH, NO_LIMIT, PRESSURE, Singles
from forecast.errors import AnalysisError
from forecast.strength.ranges import bounds, expand
from forecast.strength.spacing import Spacing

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
        if isinstance(rule := singles.method.rule, Spacing):
            for clusters in Clusters.along(singles, rule, timeline.horizon_yr):
                self._join(clusters)
        elif rule:
            for block in Block.along(singles, timeline.horizon_yr):
                self._combine(block)
        self._lend_to_listed_clusters()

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

    def _join(self, clusters: Clusters) -> None:
        """A cluster is one flaw, so it stands for each member that is no worse by itself."""
        rows, method, timeline = clusters.rows, self.singles.method, self.timeline
        today = clusters.after(method.as_reported, 0.0)
        weaker = today.pressure_mpa * _WEAKER <= self.allowable_mpa[rows]
        self.allowable_mpa[rows] = np.minimum(self.allowable_mpa[rows], today.pressure_mpa)
        self.tolerated_mpa[rows] = np.minimum(
            self.tolerated_mpa[rows], clusters.after(method, 0.0).pressure_mpa
        )
        self._record_flaws(self._today_span, rows, today, weaker)

        step = timeline.failing_step(lambda years: clusters.after(method, years).holds, len(rows))
        years = timeline.years(step)
        then = clusters.after(method, years)
        weaker = then.pressure_mpa * _WEAKER <= clusters.singles.pressure_mpa(years)
        earlier = (step < self.step[rows]) | ((step == self.step[rows]) & (step < timeline.never) & weaker)
        self.step[rows[earlier]] = step[earlier]
        too_deep = method.too_deep(then.depth_frac, then.depth_std)
        self.limit[rows[earlier]] = np.where(too_deep, DEPTH, PRESSURE)[earlier]
        self.last_std[rows[earlier]] = then.depth_std[earlier]
        self._record_flaws(self._failing_span, rows, clusters.after(method, years, sized_today=True), earlier)
        self.in_colony[rows] = True

    def _record_flaws(self, span: Ints, rows: Ints, flaws: Flaws, chosen: Bools) -> None:
        begin, which = np.unique(flaws.begin[chosen], return_inverse=True)
        sizes = np.zeros_like(begin)
        sizes[which] = (flaws.end - flaws.begin)[chosen]
        self.size[:, rows[chosen]] = flaws.size[:, chosen]
        span[:, rows[chosen]] = sum(map(len, self._pool)) + bounds(sizes)[np.stack([which, which + 1])]
        self._pool.append(rows[flaws.pool[expand(begin, sizes)]])
        self._colony_sizes.append(sizes)

    def _combine(self, block: Block) -> None:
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
        judged = today if method == method.as_reported else block.weakest(method, 0.0)
        self.tolerated_mpa[rows] = np.minimum(self.tolerated_mpa[rows], judged.value)

        sizes = np.diff(colonies.colony_bounds)
        self.in_colony[rows[colonies.member]] = True
        self.sectioned[rows[colonies.member[np.repeat(colonies.sectioned, sizes)]]] = True
        self._pool.append(rows[colonies.member])
        self._colony_sizes.append(sizes)

    def _lend_to_listed_clusters(self) -> None:
        """A cluster row is no better than the worst of its listed members."""
        defects = self.singles.defects
        with_members(defects, self.tolerated_mpa)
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


def least_pressure_mpa(singles: Singles, years: Values, horizon_yr: float) -> Floats:
    """Each defect's pressure after `years`, alone or with its neighbours by the method's rule."""
    method, pressure_mpa = singles.method, singles.pressure_mpa(years)
    until_yr = float(np.max(years, initial=horizon_yr))

    def times(rows: Ints) -> Values:
        return np.asarray(years)[rows] if np.ndim(years) else years

    if isinstance(method.rule, Spacing):
        for clusters in Clusters.along(singles, method.rule, until_yr):
            rows = clusters.rows
            pressure_mpa[rows] = np.minimum(
                pressure_mpa[rows], clusters.after(method, times(rows)).pressure_mpa
            )
    elif method.rule:
        for block in Block.along(singles, until_yr):
            rows = block.rows
            pressure_mpa[rows] = np.minimum(pressure_mpa[rows], block.weakest(method, times(rows)).value)
    return with_members(singles.defects, pressure_mpa)
