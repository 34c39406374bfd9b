"""Reference electrodes, and what each reading is against copper/copper sulfate."""

import re

from forecast.errors import InputError

COPPER_SULFATE, ZINC = "copper sulfate", "zinc"
# Volts to add, from the usual equivalents of −850 mV: −800, −780 and +250 mV. Silver chloride is that in
# sea water, which credits less protection than one filled with potassium chloride.
TO_COPPER_SULFATE_V = {COPPER_SULFATE: 0.0, "silver chloride": -0.05, "calomel": -0.07, ZINC: -1.1}
_SPELLINGS = {
    COPPER_SULFATE: r"cse|ccs|(cu\W*)?cuso[4₄]|(copper\W*){1,2}sul(f|ph)ate",
    "silver chloride": r"ssc|(ag\W*)?agcl|(silver\W*){1,2}chloride",
    "calomel": r"sce|(saturated\W*)?calomel",
    ZINC: r"zn|zinc|zre",
}
_REMEDY = f"Name one of: {', '.join(TO_COPPER_SULFATE_V)}. Convert readings against any other to Cu/CuSO₄."


def electrode_name(written: str) -> str:
    """
    >>> electrode_name("Ag/AgCl")
    'silver chloride'
    """
    name, rest = split_electrode(written)
    if not name or re.sub(r"(?i)\W|electrode|half.?cell|sea\s*water", "", rest):
        raise InputError(f'the reference electrode "{written}" is not understood', _REMEDY)
    return name


def split_electrode(header: str) -> tuple[str, str]:
    """The electrode that a header names, or "", and the header without it.

    >>> split_electrode("Off potential (mV vs SCE)")
    ('calomel', 'Off potential (mV)')
    """
    for name, spelling in _SPELLINGS.items():
        pattern = rf"(?i)[\s,_]*((vs|wrt|ref)[\s._]*)?((?<![a-z])|(?<=v))({spelling})(?![a-z])"
        if found := re.search(pattern, header):
            return name, re.sub(r"\s*[(\[]\s*[)\]]", "", header[: found.start()] + header[found.end() :])
    return "", header
