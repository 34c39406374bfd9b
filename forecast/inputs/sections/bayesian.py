"""`[bayesian]`: anchors and sampler settings."""

from forecast.inputs.sections.base import Section


class BayesianSection(Section):
    pass
