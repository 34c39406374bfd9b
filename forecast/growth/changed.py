"""Growth whose conditions change on a given day. What has grown by then stays as it is."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from forecast.arrays import Floats, Values
from forecast.growth.base import Growth, Moments

_INSTANT_YR = 1e-4


@dataclass(frozen=True, eq=False)
class ChangedGrowth(Growth):
    """`base` until `start_yr`. Standard deviations add, since a pit that grew fast goes on growing fast."""

    base: Growth
    start_yr: float

    @abstractmethod
    def _since_start(self, years: Values) -> tuple[Floats, Floats]:
        """What is added to the mean and to the standard deviation, for `years` past the start."""

    def after(self, years: Values) -> Moments:
        before = self.base.after(np.minimum(years, self.start_yr))
        mean, std = self._since_start(np.maximum(years, self.start_yr))
        return Moments(before.mean + mean, np.square(np.sqrt(before.variance) + std))

    def rate(self) -> Moments:
        mean, variance = self.after(_INSTANT_YR)
        return Moments(mean / _INSTANT_YR, variance / _INSTANT_YR**2)

    def _gain(self, growth: Growth, years: Values) -> tuple[Floats, Floats]:
        start, end = growth.after(self.start_yr), growth.after(years)
        return end.mean - start.mean, np.sqrt(end.variance) - np.sqrt(start.variance)


@dataclass(frozen=True, eq=False)
class SwitchedGrowth(ChangedGrowth):
    """Follows another law from the start, at the age that the pipe has then."""

    later: Growth

    def _since_start(self, years: Values) -> tuple[Floats, Floats]:
        return self._gain(self.later, years)


@dataclass(frozen=True, eq=False)
class ScaledGrowth(ChangedGrowth):
    """The base's own growth, times the soil model's ratio of `changed` to `usual` conditions."""

    usual: Growth
    changed: Growth

    def _since_start(self, years: Values) -> tuple[Floats, Floats]:
        usual_mm, changed_mm = self._gain(self.usual, years)[0], self._gain(self.changed, years)[0]
        ratio = np.divide(changed_mm, usual_mm, out=np.ones_like(usual_mm), where=usual_mm > 0)
        mean, std = self._gain(self.base, years)
        return ratio * mean, ratio * std


@dataclass(frozen=True, eq=False)
class FactoredGrowth(ChangedGrowth):
    """The base's growth G times an independent factor F: Var[F G] = E[F²] E[G²] − (E[F] E[G])²."""

    factor_mean: Floats
    factor_mean_square: Floats

    def _since_start(self, years: Values) -> tuple[Floats, Floats]:
        mean, std = self._gain(self.base, years)
        variance = self.factor_mean_square * (mean**2 + std**2) - np.square(self.factor_mean * mean)
        return self.factor_mean * mean, np.sqrt(np.maximum(variance, 0))
