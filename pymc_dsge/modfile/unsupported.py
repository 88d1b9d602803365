"""What to say about a statement that the reader does not run."""

import re
from collections.abc import Collection

from pymc_dsge.errors import did_you_mean

MACROS = (
    "Dynare's macro language (@#... and @{...}) is not supported. Write the lines out, or run "
    "'dynare model.mod savemacro onlymacro' and load the file that it saves."
)
DETERMINISTIC_SHOCKS = (
    "Deterministic shocks ('periods' and 'values') are not supported. Remove them, or give the "
    "shock a standard deviation: 'var e; stderr 0.01;'."
)
EXPECTATION = (
    "EXPECTATION() is not supported. For EXPECTATION(-1)(x), add a variable with the equation "
    "'x_expected = x(+1);' and write x_expected(-1)."
)
_MATLAB = (
    "This line is not a Dynare statement, and MATLAB code is not supported. "
    "Remove it or comment it out."
)

_ADVICE_BY_COMMANDS = {
    "estimation": "Remove it or comment it out, and pass the data to pymc_dsge.",
    "estimated_params_bounds": (
        "Put the bounds in estimated_params: 'name, initial, lower, upper, shape, mean, sd;'."
    ),
    "simul perfect_foresight_setup perfect_foresight_solver extended_path endval histval mshocks "
    "varexo_det initval_file histval_file periods": (
        "It belongs to deterministic simulation, and pymc_dsge solves stochastic models around "
        "one steady state. Remove it or comment it out."
    ),
    "ramsey_model ramsey_policy ramsey_constraints discretionary_policy planner_objective "
    "evaluate_planner_objective osr osr_params osr_params_bounds optim_weights": (
        "It belongs to optimal policy. Remove it, and write the policy as equations of the model."
    ),
    "occbin_constraints occbin_setup occbin_solver occbin_graph": (
        "It belongs to occasionally binding constraints. Remove it, and keep one regime."
    ),
    "trend_var log_trend_var": "Write the model in terms of stationary variables.",
    "external_function": "Write the function out in the model.",
    "load_params_and_steady_state": "Assign the parameters and initval in the file itself.",
    "sigma_e": "Give the variances and covariances in a shocks block.",
    "verbatim": "It holds MATLAB code. Remove it or comment it out.",
    "identification dynare_sensitivity shock_decomposition realtime_shock_decomposition "
    "plot_shock_decomposition initial_condition_decomposition shock_groups forecast "
    "conditional_forecast conditional_forecast_paths plot_conditional_forecast calib_smoother "
    "model_diagnostics model_info model_comparison model_local_variable method_of_moments "
    "matched_moments moment_calibration irf_calibration homotopy_setup change_type rplot dynatype "
    "dynasave dsample unit_root_vars save_params_and_steady_state bvar_density bvar_forecast "
    "sbvar smoother2histval filter_initial_state epilogue var_model pac_model varexobs "
    "write_latex_dynamic_model write_latex_static_model write_latex_original_model "
    "write_latex_steady_state_model write_latex_parameter_table write_latex_definitions "
    "write_latex_prior_table collect_latex_files": "Remove it or comment it out.",
}
COMMANDS = {
    command: advice
    for commands, advice in _ADVICE_BY_COMMANDS.items()
    for command in commands.split()
}

_ASSIGNMENT = re.compile(r"\w+\s*=(?!=)")


def refusal(word: str, code: str, parameters: Collection[str], keywords: Collection[str]) -> str:
    """Why a statement that opens with the unknown `word`, and reads `code`, is refused."""
    assigns = _ASSIGNMENT.match(code)
    if word.lower() in COMMANDS and (not assigns or word == "Sigma_e"):
        return f"The command '{word}' is not supported. {COMMANDS[word.lower()]}"
    if assigns:
        return (
            f"'{word}' is not a declared parameter.{did_you_mean(word, parameters)} If it is a "
            f"new one, declare it above this line with 'parameters {word};'. Dynare would take "
            "the line as MATLAB code, which is not supported."
        )
    return _MATLAB + _misspelt(word, keywords)


def _misspelt(word: str, keywords: Collection[str]) -> str:
    # A loose match would offer a keyword for every MATLAB function.
    alike = [keyword for keyword in keywords if len(set(keyword) ^ set(word.lower())) <= 2]
    return did_you_mean(word, alike)
