"""SMC's populations in a checkpoint: their arrays for each chain, and the rest in the header."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from pymc_dsge.bayes.checkpoint import Checkpoint, Probe
from pymc_dsge.bayes.smc.families import Families
from pymc_dsge.bayes.smc.particles import Particles, without_gradients
from pymc_dsge.bayes.smc.population import Population


class SMCState(NamedTuple):
    settings: dict[str, Any]
    populations: list[Population]  # one for each chain


class SMCCheckpoint(Checkpoint[SMCState]):
    MARK, VERSION = "pymc_dsge_checkpoint", 2

    def save(self, settings: Mapping[str, Any], populations: Sequence[Population]) -> None:
        chains = [{**vars(p), "particles": None, "families": None} for p in populations]
        arrays = {
            f"{name}_{chain}": array
            for chain, p in enumerate(populations)
            for name, array in (p.particles._asdict() | p.families._asdict()).items()
        }
        self._write({"settings": settings, "chains": chains}, arrays)

    def _unpack(self, header: dict[str, Any], arrays: Mapping[str, Any]) -> tuple[SMCState, Probe]:
        populations = []
        for i, chain in enumerate(header["chains"]):
            if header[self.MARK] == 1:  # it goes on as it began, without gradients
                particles = without_gradients(*(arrays[f"{name}_{i}"] for name in Probe._fields))
                families = Families.unrelated(len(particles.Z))
            else:
                particles = Particles(*(arrays[f"{name}_{i}"] for name in Particles._fields))
                families = Families(*(arrays[f"{name}_{i}"] for name in Families._fields))
            rest = {"particles": particles, "families": families, "seed": tuple(chain["seed"])}
            populations.append(Population(**chain | rest))
        particles = populations[0].particles
        some = particles.take(slice(None, None, max(1, len(particles.Z) // 100)))
        return SMCState(header["settings"], populations), Probe(some.Z, some.prior, some.likelihood)
