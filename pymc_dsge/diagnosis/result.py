"""What `check` returns, as text, as HTML and as plain data."""

import html
import json
import textwrap
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from pymc_dsge.finding import Finding, counted

_COLOURS = {"error": "#b3261e", "warning": "#b26a00", "note": "#707070"}
_LEGEND = (
    "The prior's columns hold 90% of samples like the data from prior draws, and 'model' the "
    "median of samples at the file's values."
)


@dataclass(frozen=True, eq=False, repr=False)
class Check:
    """findings : errors first, then warnings, then notes.
    prior_share : of the prior that has a unique stable solution; None if it was not counted.
    series : each observable's mean and sd, beside the model's; None without data.
    """

    subject: str
    findings: tuple[Finding, ...]
    prior_share: float | None = None
    series: pd.DataFrame | None = None

    @property
    def errors(self) -> tuple[Finding, ...]:
        return tuple(x for x in self.findings if x.severity == "error")

    @property
    def warnings(self) -> tuple[Finding, ...]:
        return tuple(x for x in self.findings if x.severity == "warning")

    @property
    def ok(self) -> bool:
        """Whether there is no error."""
        return not self.errors

    def to_dict(self) -> dict[str, Any]:
        """Ready for `json.dumps`."""
        table = self.series
        return {
            "subject": self.subject,
            "ok": self.ok,
            "findings": [asdict(x) | {"names": list(x.names)} for x in self.findings],
            "prior_share": self.prior_share,
            "series": None if table is None else json.loads(table.to_json(orient="index")),
        }

    def __repr__(self) -> str:
        return self._text(88)

    def _text(self, width: int) -> str:
        def fill(text: str, indent: str = "") -> str:
            options: dict[str, Any] = {"break_long_words": False, "break_on_hyphens": False}
            first, *quoted = text.split("\n")
            lines = textwrap.wrap(first, width, subsequent_indent=indent, **options)
            return "\n".join([*lines, *quoted])

        parts = [fill(self.subject), *(fill(str(x), "  ") for x in self.findings)]
        if self.series is not None:
            parts.append(f"{self._cells().to_string()}\n{fill(_LEGEND)}")
        return "\n\n".join([*parts, self._verdict()])

    def _repr_html_(self) -> str:
        paragraphs = [
            f'<p style="border-left: 4px solid {_COLOURS[x.severity]}; padding-left: 0.6em; '
            f'white-space: pre-wrap"><b>{x.severity}:</b> {html.escape(x.message)}</p>'
            for x in self.findings
        ]
        table = "" if self.series is None else f"{self._cells().to_html()}<p>{_LEGEND}</p>"
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{html.escape(self.subject)}</b></p>'
            f"{''.join(paragraphs)}{table}<p><b>{self._verdict()}</b></p></div>"
        )

    def _verdict(self) -> str:
        if self.ok and not self.warnings:
            return "No errors and no warnings."
        return f"{counted(len(self.errors), 'error')} and {counted(len(self.warnings), 'warning')}."

    def _cells(self) -> pd.DataFrame:
        assert self.series is not None
        headings = {"data": "data", "lower": "prior 5%", "upper": "95%", "model": "model"}
        table = self.series.dropna(axis=1, how="all").rename_axis(index=None)
        split = [column.split("_") for column in table.columns]
        table.columns = pd.MultiIndex.from_tuples([(a, headings[b]) for a, b in split])
        return table.map(lambda x: "" if pd.isna(x) else f"{x:.3g}")
