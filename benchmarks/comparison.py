"""The table of our figures beside the peers'."""

from benchmarks.table import markdown, megabytes, rounded, seconds

_TITLES = {"ours": "pymc_dsge", "dynare": "Dynare (Octave)", "geconpy": "gEconpy"}
_ROWS = {
    "value": ("Likelihood", seconds),
    "gradient": ("Value and gradient", seconds),
    "first": ("File to first likelihood", seconds),
    "first_density": ("File to first PyMC density", seconds),
    "ess": ("Effective draws a second", rounded),
    "memory": ("Peak memory", megabytes),
}
_LEGEND = (
    "In brackets: how many times better our figure is. A derived figure is the peer's measured "
    "evaluations a second, times the effective draws an evaluation that the algorithm reaches on "
    "our density. Dynare's gradient is by forward differences."
)


def derived_ess(peer, figures, ours):
    """The best rate among the algorithms that the peer has, with its name; or why there is none."""
    algorithms = {"random walk": ("value", "ess_per_value")}
    if peer == "geconpy":
        algorithms["NUTS"] = ("gradient", "ess_per_gradient")
    rates = [
        (ours[worth] / figures[cost], name)
        for name, (cost, worth) in algorithms.items()
        if worth in ours and not isinstance(figures[cost], str)
    ]
    if rates:
        return max(rates)
    reasons = (x for x in (ours["ess"], figures["value"]) if isinstance(x, str))
    return next(reasons, "chain too short to tell"), None


def _cell(key, tool, figures, ours):
    figure, algorithm = figures.get(key), None
    if figure is None:
        derive = key == "ess" and tool != "ours"
        figure, algorithm = derived_ess(tool, figures, ours) if derive else (figures[key], None)
    if isinstance(figure, str):
        return figure
    text = _ROWS[key][1](figure)
    if tool != "ours" and not isinstance(ours[key], str):
        ratio = ours[key] / figure if key == "ess" else figure / ours[key]
        text += f" ({rounded(ratio, 2)}x)"
    return f"{text}, derived: {algorithm}" if algorithm else text


def _notes(name, case, by_tool):
    notes = [f"- `{name}`: {case['about']}; log likelihood {case['loglik']:.6f}."]
    for tool, figures in by_tool.items():
        if tool != "ours" and "loglik" in figures:
            gap = abs(figures["loglik"] - case["loglik"])
            settings = figures.get("settings") or "default options"
            notes.append(f"  {_TITLES.get(tool, tool)}: {settings}; differs by {gap:.0e}.")
    if "walk_ess" in (ours := by_tool["ours"]):
        notes.append(
            "  Effective draws in 1,000 evaluations: "
            f"NUTS {rounded(1e3 * ours['ess_per_gradient'])}, "
            f"random walk {rounded(1e3 * ours['ess_per_value'], 2)} "
            f"(its chain's ESS is {ours['walk_ess']:.0f})."
        )
    return notes


def comparison(cases, results, skipped):
    """`cases` and `results` are by model, `results` then by tool; `skipped` gives reasons."""
    tools = list(next(iter(results.values())))
    rows = [
        [f"`{name}`" if key == "value" else "", title]
        + [_cell(key, tool, by_tool[tool], by_tool["ours"]) for tool in tools]
        for name, by_tool in results.items()
        for key, (title, _) in _ROWS.items()
    ]
    versions = {f.get("version"): None for by_tool in results.values() for f in by_tool.values()}
    return "\n".join(
        [
            markdown(["Model", "", *(_TITLES.get(tool, tool) for tool in tools)], rows),
            f"\n{_LEGEND}\n",
            *(line for name in results for line in _notes(name, cases[name], results[name])),
            f"- Versions: {'; '.join(filter(None, versions))}.",
            *(f"- Skipped {_TITLES.get(peer, peer)}: {why}." for peer, why in skipped.items()),
        ]
    )
