"""Oversized and damaged files end in a result or a DSGEError."""

import os
import random
import re
import shutil
import warnings
from contextlib import suppress

import pytest

import pymc_dsge as dsge
from tests.modfile.oversized import OVERSIZED
from tests.support import TESTS

LANGUAGE = TESTS / "reference" / "language"
_STRAYS = [*";,()[]{}'\"%=^-#@$.:\n\\", "end", "/*", "0", "1e999", "nan", "é", "...", "if", "(-1)"]


@pytest.mark.parametrize("limit", OVERSIZED)
def test_a_file_past_a_limit_is_refused(from_text, limit):
    with pytest.raises(dsge.ModFileError, match="limit"):
        from_text(OVERSIZED[limit]())


def mutated(text, others, rng):
    for _ in range(rng.randint(1, 3)):
        pattern = rng.choice([r"\w+|\s+|.", r"\w+|\s+|.", r".*\n"])
        parts, foreign = re.findall(pattern, text), re.findall(pattern, rng.choice(others))
        at = rng.randrange(len(parts))
        new = rng.choice([[], [rng.choice(parts)], [rng.choice(foreign)], [rng.choice(_STRAYS)]])
        parts[at : at + rng.randint(0, 1)] = new
        text = "".join(parts) + "\n"
    return text


def test_mutated_files(tmp_path):
    folder = shutil.copytree(LANGUAGE, tmp_path / "language")
    texts = {
        path: path.read_text()
        for path in sorted(folder.rglob("*.*"))
        if path.suffix in (".mod", ".m")
    }
    rng, rounds, loaded = random.Random(0), int(os.environ.get("PYMC_DSGE_FUZZ", 200)), 0
    for _ in range(rounds):
        path = rng.choice([*texts])
        model = {"cubic_root": "helper_call", "series": "later_shocks"}.get(path.stem, path.stem)
        path.write_text(mutated(texts[path], [*texts.values()], rng), encoding="utf-8")
        with suppress(dsge.DSGEError), warnings.catch_warnings():
            warnings.simplefilter("ignore", dsge.DSGEWarning)
            read = dsge.load_model(folder / f"{model.removesuffix('_steadystate')}.mod")
            loaded += 1
            if loaded % 4 == 0:  # a vain search for a steady state takes a while
                read.solve()
        path.write_text(texts[path])
    assert rounds / 10 < loaded < rounds
