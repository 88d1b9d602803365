"""For each limit, a file that goes past it. benchmarks/reading.py times their refusals."""

HEAD = "var y; varexo e; parameters a; a = 0.5;\n"
MODEL = "\nmodel; y = a*y(-1) + e; end;\n"
_LAGGED = [f"x{i}" for i in range(25)]

OVERSIZED = {
    "file size": lambda: " " * 6_000_000,
    "lines": lambda: "\n" * 200_000 + HEAD,
    "words and signs": lambda: HEAD + "model; y = " + "e+" * 2_000_000 + "e; end;",
    "nested parentheses": lambda: HEAD + f"a = {'(' * 100_000}1{')' * 100_000};",
    "lead or lag": lambda: HEAD + "model; y = y(-1000000000) + e; end;",
    "variables": lambda: f"var {' '.join(f'x{i}' for i in range(200_000))};",
    "auxiliary variables": lambda: (
        f"var {' '.join(_LAGGED)}; model; {''.join(f'{x} = {x}(-100);' for x in _LAGGED)} end;"
    ),
    "macro steps": lambda: "@#for i in 1:9999\n@#for j in 1:9999\n@#endfor\n@#endfor",
    "macro output": lambda: f"@#for i in 1:99999\n{'x' * 1000}\n@#endfor",
    "macro array": lambda: "@#define v = 1:1e12",
    "macro doubling": lambda: '@#define s = "ab"\n@#for i in 1:99\n@#define s = s + s\n@#endfor',
    "macro nested arrays": lambda: "@#define v = 1\n@#for i in 1:99\n@#define v = [v, v]\n@#endfor",
    "macro recursion": lambda: "@#define f(x) = f(x) + f(x)\n@{f(1)}",
    "macro nesting": lambda: "@#if 1\n" * 10_000,
    "includes": lambda: '@#include "model.mod"\n@#include "model.mod"',
    "differences": lambda: HEAD + f"model; y = {'diff(' * 60}e{')' * 60}; end;",
    "MATLAB steps": lambda: HEAD + "q = 0;\nwhile 1\nq = q + 1;\nend\na = q;" + MODEL,
    "MATLAB matrix": lambda: HEAD + "q = ones(1e5, 1e5);\na = q(1);" + MODEL,
    "MATLAB nesting": lambda: HEAD + f"q = {'(' * 50_000}1{')' * 50_000};\na = q;" + MODEL,
}
