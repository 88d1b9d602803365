"""The log density of any PyMC model, compiled from its graph."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pymc as pm
import pytensor
from pymc.initial_point import make_initial_point_fn
from pymc.model.core import ValueGradFunction
from pytensor.gradient import NullTypeGradError

from pymc_dsge.bayes.density import Density, Point, dsge_variables
from pymc_dsge.kernels.program import Floats


class GraphDensity(Density):
    def __init__(self, context: pm.Model, variables: Sequence[Any], jacobian: bool) -> None:
        super().__init__(context, variables, jacobian)
        self._context = context
        self.point = {k: np.asarray(v) for k, v in context.initial_point(0).items()}
        self._held = {v: self.point[v.name] for v in context.value_vars if v not in self.variables}
        self._compiled: list[Any] = []

    def _compile(self, gradient: bool) -> Callable[[Floats], Any]:
        wrapper = ValueGradFunction(
            [self._context.logp(jacobian=self.jacobian)],
            self.variables,
            self._held,
            compute_grads=gradient,
            model=self._context,
            initial_point=self.point,
            ravel_inputs=True,
            on_unused_input="ignore",
            mode="NUMBA",  # PyMC 5's default, C, takes five times as long to compile
        )
        self._compiled.append(wrapper)
        return wrapper._pytensor_function

    @cached_property
    def _value(self) -> Callable[[Floats], Any]:
        return self._compile(gradient=False)

    @cached_property
    def _value_and_gradient(self) -> Callable[[Floats], Any] | None:
        try:
            return self._compile(gradient=True)
        except (NullTypeGradError, NotImplementedError):
            return None

    def value(self, z: Floats) -> float:
        value = float(self._value(z)[0])
        return value if np.isfinite(value) else -np.inf

    def value_and_gradient(self, z: Floats) -> tuple[float, Floats]:
        if self._value_and_gradient is not None:
            value, gradient = self._value_and_gradient(z)
        else:  # the user's part of the model has no gradient
            steps = 1e-5 * np.eye(len(z))
            value = self.value(z)
            gradient = np.array([self.value(z + h) - self.value(z - h) for h in steps]) / 2e-5
        if np.isfinite(value) and np.isfinite(gradient).all():
            return float(value), np.array(gradient)
        return -np.inf, np.zeros(len(z))

    def hold(self, point: Point) -> None:
        self._held = {v: np.array(point[v.name]) for v in self._held}
        for wrapper in self._compiled:
            wrapper.set_extra_values({v.name: value for v, value in self._held.items()})

    def _interpret(self, outputs: Sequence[Any]) -> Any:
        """For graphs that are needed too seldom to be worth compiling."""
        graphs = self._context.replace_rvs_by_values(list(outputs))
        inputs = [*self.variables, *self._held]
        return pytensor.function(inputs, graphs, mode="FAST_COMPILE", on_unused_input="ignore")

    @cached_property
    def _in_own_units(self) -> Any:
        context, stretches = self._context, []
        variables = [context.values_to_rvs[v] for v in self.variables]
        for value, variable in zip(self.variables, variables, strict=True):
            if transform := context.rvs_to_transforms[variable]:
                stretches.append(transform.log_jac_det(value, *variable.owner.inputs).sum())
        # Summed by the caller: the interpreter cannot add more than 32 terms at once.
        return self._interpret([*variables, *stretches])

    def in_own_units(self, z: Floats) -> tuple[list[Floats], float]:
        outputs = self._in_own_units(*self.unflatten(z).values(), *self._held.values())
        return outputs[: len(self.variables)], float(sum(outputs[len(self.variables) :]))

    @cached_property
    def _thetas(self) -> Any:
        return self._interpret([rv.owner.inputs[-1] for rv in dsge_variables(self._context)])

    def thetas(self, z: Floats) -> list[Floats]:
        return self._thetas(*self.unflatten(z).values(), *self._held.values())

    def from_own_units(self, values: Mapping[str, float]) -> Floats:
        scalars = [self._context.values_to_rvs[v] for v in self.variables if not v.ndim]
        known = {rv: values[rv.name] for rv in scalars if rv.name in values}
        with np.errstate(all="ignore"):
            z = self.flatten(make_initial_point_fn(model=self._context, overrides=known)(0))
        return np.where(np.isfinite(z), z, self.flatten(self.point))

    def prior_draws(self, count: int, rng: np.random.Generator) -> Floats:
        draw = make_initial_point_fn(model=self._context, default_strategy="prior")
        centre = self.flatten(self.point)
        jittered = centre + rng.uniform(-1, 1, (count, len(centre)))
        try:
            with np.errstate(all="ignore"):
                z = np.array([self.flatten(draw(int(s))) for s in rng.integers(2**30, size=count)])
        except NotImplementedError:  # a flat prior
            return jittered
        return np.where(np.isfinite(z) & (z != centre), z, jittered)
