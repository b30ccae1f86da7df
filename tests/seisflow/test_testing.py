import re
from pathlib import Path

import numpy as np
import pytest

from seisflow.authoring import Module, each_trace, param, with_headers
from seisflow.testing import check_block_invariance
from support import noise


class Flawed(Module):
    """Go wrong in a way that one run does not show."""

    flaw: str = param("Which.")

    def run(self, step):
        if self.flaw == "numbering":
            return with_headers(step.input, lambda headers, _: headers.replace(cdp=np.arange(len(headers))))
        level = np.random.default_rng().random()
        flaws = {
            "none": lambda samples: samples / np.abs(samples).max(axis=1, keepdims=True),
            "block peak": lambda samples: samples / np.abs(samples).max(),
            "in place": lambda samples: np.abs(samples, out=samples),
            "unseeded": lambda samples: samples + level,
        }
        return each_trace(step.input, lambda block: flaws[self.flaw](block.samples))


def test_sound_modules_pass():
    check_block_invariance(Flawed, noise(40, 30), dt=1, flaw="none")
    check_block_invariance("mix", noise(40, 30), dt=1, headers={"fldr": np.arange(40) // 9}, gather="fldr")


@pytest.mark.parametrize(
    ("flaw", "message"),
    [
        ("block peak", r"when read 1 trace\(s\) at a time .* at index \[39, 0\]"),
        ("in place", "changes its input"),
        ("unseeded", "when run again"),
        ("numbering", "headers differ"),
    ],
)
def test_each_flaw_is_found_and_named(flaw, message):
    with pytest.raises(AssertionError, match=message):
        check_block_invariance(Flawed, noise(40, 30), dt=1, flaw=flaw)


def test_the_manuals_module_passes_the_manuals_test():
    page = (Path(__file__).parents[2] / "docs/writing-a-module.md").read_text("utf-8")
    module, test = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    exec(module + test.replace("from smooth import Smooth", ""), {"__name__": "smooth"})
