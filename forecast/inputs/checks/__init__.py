"""Every test of plausibility: do the inputs make sense, alone and together?

`impossible` refuses before anything is read, `review` gathers the warnings, and `acknowledged` applies the
user's answers to them.
"""
