"""Figures as Markdown."""


def markdown(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def rounded(x, digits=3):
    """To some significant digits, without an exponent."""
    mantissa, exponent = f"{x:.{digits - 1}e}".split("e")
    return f"{float(mantissa) * 10 ** int(exponent):,.{max(0, digits - 1 - int(exponent))}f}"


def seconds(x):
    return f"{rounded(x)} s" if x >= 1 else f"{rounded(1000 * x)} ms"


def megabytes(x):
    return f"{rounded(x / 1e6)} MB"
