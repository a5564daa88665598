"""Each fuzzing target holds on its own seeds."""

import pytest
from fuzz.targets import TARGETS


@pytest.mark.parametrize("name", TARGETS)
def test_a_target_holds_on_its_seeds(name, tmp_path):
    check, make_seeds = TARGETS[name]
    seeds = make_seeds()
    assert len(set(seeds)) > 1
    for seed in seeds:
        check(seed, tmp_path)
