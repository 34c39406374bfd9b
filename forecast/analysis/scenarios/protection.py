"""The potential that a scenario gives each defect, and what an analyst must be told of it."""

from collections.abc import Iterator

import numpy as np

from forecast.arrays import Bools, Floats
from forecast.inputs.soil.exposure import Exposure
from forecast.notes import Effect, Note
from forecast.project.sections.scenario import ScenarioSection
from forecast.soil.protection import meets_criterion
from forecast.soil.values import POSSIBLE

OVERPROTECTION_V = -1.2
_SAME_V = 1e-6
_GREATLY = 2  # a factor between the two CP models' rates


def new_potential_v(exposure: Exposure, scenario: ScenarioSection) -> Floats | None:
    """None if the scenario leaves the CP alone; NaN where it stays unknown."""
    today_v = exposure.likely_potential_v
    if scenario.potential_v is not None:
        return np.full(len(today_v), scenario.potential_v)
    if (wanted_v := scenario.potential_at_least_v) is not None:
        return np.where(today_v <= wanted_v, exposure.potential_v, wanted_v)
    if scenario.potential_shift_v is not None:
        return np.clip(today_v + scenario.potential_shift_v, *POSSIBLE["potential_v"])
    return None


def protection_notes(exposure: Exposure, new_v: Floats, affected: Bools, tenfold: bool) -> Iterator[Note]:
    today_v, new_v = exposure.likely_potential_v[affected], new_v[affected]
    if np.isnan(exposure.potential_v[affected]).any():
        text = "Today's potential is not given, so the soil class's usual one stands in."
        yield Note(text, True, "Give it under [soil].", Effect.LITTLE, "scenario_potential_unknown")
    if (weaker := new_v > today_v + _SAME_V).any():
        text = f"It weakens the protection, by up to {1e3 * (new_v - today_v)[weaker].max():.0f} mV."
        remedy = "For a stronger system, write potential_at_least."
        if not tenfold:
            remedy += ' For a loss of CP, cp_model = "tenfold" is the pessimistic model.'
        yield Note(text, True, remedy, Effect.LITTLE, "scenario_weakens_protection")
    if (~meets_criterion(new_v) & ~np.isnan(new_v)).any():
        text = "It leaves a potential less negative than the −850 mV criterion."
        remedy = "That is not adequate protection, whatever the interval."
        yield Note(text, True, remedy, Effect.LITTLE, "scenario_below_cp_criterion")
    if ((new_v < OVERPROTECTION_V) & (new_v < today_v)).any():
        text = "Past −1.2 V, overprotection can disbond coating and embrittle steel; neither is modelled."
        yield Note(text, True, "Aim for a milder potential.", Effect.LITTLE, "scenario_overprotects")


def disagreement_notes(by_tenfold: Floats, by_alpha: Floats) -> Iterator[Note]:
    """Each argument is the factor on today's rate, for the affected defects."""
    gap = np.abs(np.log(by_tenfold / by_alpha))
    if len(gap) and gap[worst := gap.argmax()] > np.log(_GREATLY):
        text = (
            f"The two CP models differ greatly: the rate is {by_tenfold[worst]:.2g} times today's by "
            f"the tenfold rule, and {by_alpha[worst]:.2g} times by the soil model."
        )
        remedy = "Tenfold is pessimistic for a loss of CP and hopeful for a gain: plan on the worse."
        yield Note(text, True, remedy, Effect.LITTLE, "cp_models_differ")
