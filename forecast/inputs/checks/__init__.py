"""Every test of plausibility: do the inputs make sense, alone and together?"""
