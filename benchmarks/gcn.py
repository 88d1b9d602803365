"""Write a model in gEconpy's language. It covers what the benchmark's models use."""

from pymc_dsge.modfile.description import Call, Name

_OPERATORS = {"add": "+", "sub": "-", "mul": "*", "div": "/", "pow": "^"}


def parameter_name(name):
    """gEconpy reads a parameter called x_ss as the steady state of x."""
    return f"{name}_par"


def gcn_text(description):
    """Model-local variables become derived parameters, so they must not contain variables."""
    steady = description.steady_state_model
    temporaries = [row for row in steady if row.name not in description.variables]
    dated = {*description.variables, *description.shocks, *(row.name for row in temporaries)}

    def levels(rows):
        return [f"{row.name}[ss] = {_infix(row.value, dated, steady=True)}" for row in rows]

    return _block(
        "Steady_State",
        definitions=levels(temporaries),
        identities=levels(row for row in steady if row.name in description.variables),
    ) + _block(
        "Economy",
        identities=[f"{_infix(row.residual, dated)} = 0" for row in description.equations],
        shocks=[", ".join(f"{name}[]" for name in description.shocks)],
        calibration=[
            *(f"{parameter_name(k)} = {_number(x)}" for k, x in description.parameters.items()),
            *(f"{parameter_name(x.name)} = {_infix(x.value, dated)}" for x in description.locals),
        ],
    )


def _block(name, **parts):
    body = "".join(
        f"{part}\n{{\n" + "".join(f"    {line};\n" for line in lines) + "};\n"
        for part, lines in parts.items()
        if lines
    )
    return f"block {name}\n{{\n{body}}};\n"


def _number(value):
    return str(int(value)) if value.is_integer() else repr(value)


def _infix(expression, dated, steady=False):
    stack = []
    for item in expression:
        match item:
            case Name(name) if name not in dated:
                stack.append(parameter_name(name))
            case Name(name, shift):
                stack.append(f"{name}[{'ss' if steady or item.steady else shift or ''}]")
            case Call(function, 2):
                right, left = stack.pop(), stack.pop()
                stack.append(f"({left} {_OPERATORS[function]} {right})")
            case Call("neg"):
                stack.append(f"(-{stack.pop()})")
            case Call(function, 1):
                stack.append(f"{function}({stack.pop()})")
            case _:
                stack.append(_number(item))
    return stack.pop()
