"""Where one run keeps its checkpoint and its results, and whose files it may replace."""

from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from typing import Any

from pymc_dsge.cli import terminal
from pymc_dsge.errors import ArgumentError, DSGEError
from pymc_dsge.report import folder as results
from pymc_dsge.report import unfinished


def resume_command(folder: Path) -> str:
    return f"pymc-dsge estimate --resume {terminal.quoted(folder)}"


class RunFolder:
    """Making one refuses a folder that will not do, and writes nothing.

    results : the folder for the results; after `write`, the one that has them.
    checkpoint : the sampler's file, which is the user's own with `--checkpoint`.
    """

    def __init__(self, job: unfinished.Job, options: Namespace) -> None:
        self._job, self.checkpoint = job, options.checkpoint
        self.results = options.resume or options.out or Path("results", job.model.name)
        if not (options.resume or options.out or job.overwrite):
            self.results = results.next_free(self.results)
        results.check_writable(self.results)
        self._work: Path | None = options.resume  # where the record and the checkpoint are
        self._resumed, self._written, self._stopped = bool(options.resume), False, ""
        self._made = [x for x in (self.results, *self.results.parents) if not x.exists()]
        self._before: int | None = None
        going_on = self._resumed or (self.checkpoint and self.checkpoint.exists() and self._stub())
        if results.holds_results(self.results) and not (job.overwrite or going_on):
            way = f" To go on with that run: {resume_command(self.results)}"
            raise ArgumentError(
                f"{self.results} holds results already. Choose another folder with --out, or add "
                f"--overwrite to replace them.{way if unfinished.can_resume(self.results) else ''}"
            )

    def claim(self) -> None:
        if self.checkpoint is None:
            self._work = self._work or unfinished.claim(self.results, self._job)
            self.checkpoint = self._work / results.CHECKPOINT
            if self._work != self.results:
                self._made.insert(0, self._work)
        self._before = self._stamp()

    def saved(self) -> bool:
        """Whether this command has written the checkpoint."""
        return self._written or self._stamp() != self._before

    def write(self, idata: Any) -> None:
        """A run replaces its own earlier part; another's only if it was told to, and finished."""
        attrs, folder = idata.posterior.attrs, self.results
        replacing = self._job.overwrite and not attrs["interrupted"]
        if results.holds_results(folder) and not replacing and self._stub() != attrs["random_seed"]:
            spare = self._work and not results.holds_results(self._work) and self._work
            folder = spare or results.next_free(folder)
        self.results = results.write_posterior(folder, idata)
        self._written, self._stopped = True, attrs.get("stopped", "")
        if self._work is None:
            return
        if replacing and self._work != self.results == folder:
            unfinished.discard(folder)  # of the results that were replaced
        if self._stopped:
            self._work = unfinished.move(self._work, self.results)
        else:
            unfinished.discard(self._work)

    def tidy(self) -> None:
        """Remove what a run that got nowhere has made."""
        if self._work and not self._resumed and not unfinished.can_resume(self._work):
            unfinished.discard(self._work)
        for folder in [*([self._work] if self._work and self._written else []), *self._made]:
            with suppress(OSError):
                folder.rmdir()

    def interruption(self) -> str:
        if self._written:
            return (
                f"Interrupted. The draws are kept in {self.results / results.POSTERIOR}. For the "
                f"report: pymc-dsge report {terminal.quoted(self.results)}"
            )
        if self.way_on():
            return "Interrupted."
        return "Interrupted before there were any draws. Nothing was written."

    def way_on(self) -> str:
        """How to go on with the run; empty if it has ended, or cannot be resumed."""
        if self._written and not self._stopped:
            return ""
        if self._work and (self._resumed or unfinished.can_resume(self._work)):
            return f"To go on with this run: {resume_command(self._work)}"
        if not self._work and self.checkpoint and self.checkpoint.exists():
            return f"The same command resumes from {self.checkpoint}."
        return ""

    def _stamp(self) -> int | None:
        return (
            self.checkpoint.stat().st_mtime_ns
            if self.checkpoint and self.checkpoint.exists()
            else None
        )

    def _stub(self) -> str | None:
        """The seed of the folder's results, if they are of a run that was stopped."""
        with suppress(DSGEError, KeyError):
            attrs = results.read_posterior(self.results)["posterior"].attrs
            return attrs["random_seed"] if attrs.get("stopped") else None
        return None
