"""Rewrites the parts of docs/benchmarks.md that lie between markers, and its pictures."""

import re
import sys

from . import plots, tables
from .measure import ROOT

PAGE = ROOT / "docs" / "benchmarks.md"
PLOTS = {"nonlinear": (plots.convergence, "convergence.png"),
         "folder": (plots.performance_profile, "performance_profile.png"),
         "friction": (plots.performance_profile, "friction_profile.png")}


def section(suite, results, make_tables=None):
    return f"\n{(make_tables or tables.BY_SUITE[suite])(results)}\n\nMeasured on {results['setting']}.\n"


def replace_between_markers(text, marker, content):
    """Returns None if the text has no such markers."""
    pattern = rf"(<!-- begin {marker} -->\n).*?(<!-- end {marker} -->)"
    new_text, found = re.subn(pattern, lambda match: f"{match[1]}{content}\n{match[2]}", text, flags=re.S)
    return new_text if found else None


def update(suite, flags, results):
    marker = suite if flags == "native" else f"{suite}-{flags}"
    content = section(suite, results, tables.dense_ratios if marker == "dense-plain" else None)
    text = replace_between_markers(PAGE.read_text(), marker, content)
    if text is None:
        print(f"{PAGE.name} has no section {marker}, so it is unchanged", file=sys.stderr)
        return
    PAGE.write_text(text)
    if suite in PLOTS:
        draw, name = PLOTS[suite]
        draw(results, PAGE.parent / "img" / name)
