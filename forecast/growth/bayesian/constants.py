"""Every number that shapes the Bayesian model's rates.

No standard gives them: they are our own judgement. reports/growth.md shows what doubling each does.
"""

# Priors of the growth. A spread is the standard deviation of a logarithm.
RATE_MM_PER_YR = 0.1  # median of a line's mean rate, where neither soil nor project gives one
JOINT_SPREAD = 0.5  # of the rate, from joint to joint
PIT_SPREAD = 0.3  # and from pit to pit on one joint
DEPTH_SHARE = 0.5  # the rate's rise with depth: 1 is in proportion
WIDE_DOUBT = 1.0  # spread of the priors of mean rate, depth share and local share
SPREAD_SHAPE = 3  # of the gamma priors of the two spreads, which leave room for joints that are alike
NARROW_DOUBT = 0.4  # spread of the priors of the tools' scatter
RATE_FREEDOM = 12  # ln(rate) follows Student's t, so that a few joints and pits are far faster
STRAY_SHARE = 0.002  # of pits, whose rate has nothing to do with their joint's
MOST_FACTOR = 4  # soil or depth changes a rate by no more than this, either way

# Priors of the tools.
BIAS_FREEDOM = 3  # Student's t again: now and then a tool is far off
DEEPENING_SHARE = 0.6  # of the usual bias, for one that would explain growth away: the unsafe mistake
SLOPE = 0.05  # usual error of a tool's scale of depth
OWN_SCATTER = 0.15  # spread of one tool's scatter about what all the tools share
LOCAL_SHARE = 0.02  # of a tool's variance, that is common to a joint
LEAST_MISSED = 0.02  # of the defects that a tool should report

# What the readings are trusted with.
LEAST_CONFIDENCE = 0.5  # of a match that counts towards the line's parameters
OUTLIER_STDS = 4  # a change further from the median does not count towards them either
FAR_STDS = 3  # a reading this far from what was expected is taken at its word
LEAST_SCATTER = 0.25  # of the stated one: readings that agree better were copied or made up
MOST_PAIRS = 1500  # beyond this many, the model's own error outweighs that of sampling
MOST_ANCHORS = 200  # likewise; tools size anchors differently from open corrosion
FEW = 10  # defects: fewer than this say little by themselves
