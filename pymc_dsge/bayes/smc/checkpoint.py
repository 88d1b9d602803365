"""Save SMC's populations after each stage, and refuse to resume another run from them.

The file is a NumPy `.npz` archive without pickles: `header` holds JSON, and each chain has three
arrays. The zip format's checksums reveal damage. See docs/model-comparison.md for the layout.
"""

import dataclasses
import hashlib
import json
import os
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from pymc_dsge.bayes.posterior import Posterior
from pymc_dsge.bayes.smc.mutation import Particles
from pymc_dsge.bayes.smc.population import Population
from pymc_dsge.errors import DSGEError

FORMAT_VERSION = 1
_MARK = "pymc_dsge_checkpoint"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, RuntimeError)


class Checkpoint:
    def __init__(self, path: str | os.PathLike[str], posterior: Posterior) -> None:
        self._path, self._posterior = Path(path), posterior
        context = posterior.context
        data = [context.rvs_to_values[rv].eval(mode="FAST_COMPILE") for rv in context.observed_RVs]
        self._identity = {
            "variables": [
                [context.values_to_rvs[v].name, list(shape)]
                for v, shape in zip(posterior.variables, posterior.shapes, strict=True)
            ],
            "data": [_digest(values) for values in data],
        }

    def save(self, settings: Mapping[str, Any], populations: Sequence[Population]) -> None:
        chains = [{**vars(population), "particles": None} for population in populations]
        header = {_MARK: FORMAT_VERSION, **self._identity, "settings": settings, "chains": chains}
        arrays: dict[str, Any] = {
            f"{name}_{chain}": array
            for chain, population in enumerate(populations)
            for name, array in population.particles._asdict().items()
        }
        scratch = self._path.with_name(f".{self._path.name}.{os.getpid()}.tmp")
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            try:
                with scratch.open("wb") as file:
                    np.savez(file, header=json.dumps(header), **arrays)
                    file.flush()
                    os.fsync(file.fileno())
                scratch.replace(self._path)
            finally:
                scratch.unlink(missing_ok=True)
        except OSError as error:
            raise DSGEError(
                f"The checkpoint {self._path} cannot be written: {error.strerror}. Give "
                "another path."
            ) from None

    def load(self, settings: Mapping[str, Any]) -> tuple[dict[str, Any], list[Population]] | None:
        """The stored settings and populations, or None if there is no file yet.

        A setting of None accepts the stored one.
        """
        if not self._path.exists():
            return None
        try:
            header, populations = self._read()
        except (*_DAMAGE, OSError):
            raise self._refusal("is damaged, or is not a checkpoint") from None
        if header["variables"] != self._identity["variables"]:
            raise self._refusal("is of another model: the free variables differ")
        if header["data"] != self._identity["data"]:
            raise self._refusal("is of another data set")
        for name, value in settings.items():
            if value is not None and (stored := header["settings"].get(name)) != value:
                raise self._refusal(f"is of another setting: {name} was {stored}, not {value}")
        self._check_densities(populations[0].particles)
        return header["settings"], populations

    def _read(self) -> tuple[dict[str, Any], list[Population]]:
        with self._path.open("rb") as file, np.lib.npyio.NpzFile(file) as archive:
            header = json.loads(str(archive["header"]))
            if header[_MARK] > FORMAT_VERSION:
                raise self._refusal(f"has format {header[_MARK]}, from a newer pymc_dsge")
            populations = [
                dataclasses.replace(
                    Population(**chain),
                    particles=Particles(*(archive[f"{name}_{i}"] for name in Particles._fields)),
                    seed=tuple(chain["seed"]),
                )
                for i, chain in enumerate(header["chains"])
            ]
        return header, populations

    def _check_densities(self, particles: Particles) -> None:
        """Models are told apart by what they compute, which no upgrade or comment changes."""
        sample = particles.take(slice(None, None, max(1, len(particles.Z) // 100)))
        prior, likelihood = self._posterior.evaluate(sample.Z)
        if not np.allclose(likelihood, sample.likelihood, rtol=1e-7, atol=1e-5):
            raise self._refusal(
                "is of another model: the equations, fixed parameters, presample or init differ"
            )
        if not np.allclose(prior, sample.prior, rtol=1e-9, atol=1e-7):
            raise self._refusal("is of another model: the priors differ")

    def _refusal(self, reason: str) -> DSGEError:
        return DSGEError(
            f"The checkpoint {self._path} {reason}. It is left as it is: give another path, or "
            "delete it to start afresh."
        )


def _digest(values: Any) -> str:
    # Adding zero and replacing NaN remove the bits that differ between equal data.
    numbers = np.nan_to_num(np.asarray(values, "<f8") + 0.0, nan=np.inf)
    return hashlib.sha256(numbers.tobytes()).hexdigest()
