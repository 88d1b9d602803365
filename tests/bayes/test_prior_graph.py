"""The priors' own operation gives what PyMC's stock graphs give, in a handful of nodes."""

import pickle

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
import pytest
from pymc.distributions.shape_utils import change_dist_size
from pymc.distributions.transforms import Interval
from pymc.initial_point import make_initial_point_fn
from pymc.model.transform.conditioning import change_value_transforms
from pytensor.compile.mode import Mode
from pytensor.graph.replace import vectorize_graph
from pytensor.graph.traversal import ancestors
from scipy import stats

import pymc_dsge as dsge
from pymc_dsge.bayes.ops.entries import AddEntries, Stack
from pymc_dsge.bayes.ops.prior_op import ManyPriors, PriorOp
from tests.bayes.test_prior_variables import LINES
from tests.support import load, simulated_data

REWRITTEN = Mode("py", "fast_run").excluding("fusion")
AS_BUILT = Mode("py", None)


@pytest.fixture
def every_shape(from_text):
    names = [f"a{i}" for i in range(len(LINES))]
    lines = "".join(f"{name}, {line};" for name, line in zip(names, LINES, strict=True))
    return from_text(
        f"var y; varexo e; parameters {' '.join(names)}; model; y = {' + '.join(names)} + e; end;"
        f"estimated_params; {lines} end;"
    )


def with_stock_graphs(context):
    """The same model with PyMC's own transforms, under which it takes no short cut."""
    transforms = {
        rv: Interval(transform.lower, transform.upper)
        for rv, transform in context.rvs_to_transforms.items()
        if hasattr(transform, "lower")
    }
    stock = change_value_transforms(context, transforms)
    assert not count(PriorOp, [stock.logp()])
    return stock


def count(kind, outputs):
    nodes = {x.owner for x in ancestors(outputs) if x.owner}
    return sum(isinstance(node.op, kind) for node in nodes)


def evaluate(context, outputs, point, mode=AS_BUILT):
    inputs = context.value_vars
    function = pm.compile(inputs, outputs, mode=mode, on_unused_input="ignore")
    return function(*(point[x.name] for x in inputs))


def random_point(context, rng):
    return {k: x + rng.normal(0, 0.3, np.shape(x)) for k, x in context.initial_point().items()}


def value_and_gradient(context, point, mode):
    wrapper = context.logp_dlogp_function(ravel_inputs=True, initial_point=point, mode=mode)
    function = wrapper._pytensor_function  # noqa: SLF001  (no public name)
    return function, function(np.hstack([point[x.name] for x in context.value_vars]))


def expected_value_and_gradient(context, point):
    stock = with_stock_graphs(context)
    by_name = {x.name: x for x in stock.value_vars}
    logp = stock.logp()
    slopes = pt.grad(logp, [by_name[x.name] for x in context.value_vars])
    value, *gradient = evaluate(stock, [logp, *slopes], point)
    return value, np.hstack(gradient)


@pytest.mark.parametrize("jacobian", [True, False])
def test_each_term_and_their_sum_are_pymcs(every_shape, jacobian, rng):
    with pm.Model() as context:
        dsge.priors(every_shape)
    stock, point = with_stock_graphs(context), random_point(context, rng)
    free = [stock[rv.name] for rv in context.free_RVs]
    expected = evaluate(stock, stock.logp(free, jacobian=jacobian, sum=False), point)
    terms = context.logp(jacobian=jacobian, sum=False)
    assert count(PriorOp, terms) == len(LINES) * (1 + jacobian)
    for mode in (AS_BUILT, REWRITTEN):
        np.testing.assert_allclose(evaluate(context, terms, point, mode), expected, atol=1e-8)
        total = evaluate(context, context.logp(jacobian=jacobian), point, mode)
        assert total == pytest.approx(sum(expected), abs=1e-8)


@pytest.mark.parametrize("mode", [REWRITTEN, "NUMBA"])
def test_a_plain_model_has_a_handful_of_nodes(mode, rng):
    model = load("growth")
    with pm.Model() as context:
        dsge.dsge_likelihood("obs", model, dsge.priors(model), simulated_data(model, 20))
    point = random_point(context, rng)
    function, found = value_and_gradient(context, point, mode)
    assert len(function.maker.fgraph.apply_nodes) <= 7
    expected = expected_value_and_gradient(context, point)
    assert np.isfinite(expected[0])
    np.testing.assert_allclose(np.hstack(found), np.hstack(expected), rtol=1e-8)
    copy = pickle.loads(pickle.dumps(function))
    assert copy(np.hstack(list(point.values())))[0] == found[0]


@pytest.mark.parametrize("intervene", [False, True])
def test_with_a_users_own_priors_and_expressions(intervene, rng):
    model = load("growth")
    with pm.Model() as context:
        shifts = pm.Normal("shifts", 0, 0.01, shape=2)
        params = dsge.priors(model, exclude="drift")
        params["drift"] = pm.Normal("drift", params["rho_a"] / 100 + shifts[0], 0.01)
        pm.Potential("penalty", -(params["rho_g"] ** 2))
        dsge.dsge_likelihood("early", model, params, simulated_data(model, 20), presample=2)
        changed = {"psi": 1.7 + shifts[1], "rho_g": params["rho_a"]}
        dsge.dsge_likelihood("late", model, params | changed, simulated_data(model, 20, seed=1))
    if intervene:
        context = pm.do(context, {"rho_g": 0.5})
    point = random_point(context, rng)
    function, found = value_and_gradient(context, point, REWRITTEN)
    assert count(ManyPriors, function.maker.fgraph.outputs) == 1
    expected = expected_value_and_gradient(context, point)
    assert np.isfinite(expected[0])
    np.testing.assert_allclose(np.hstack(found), np.hstack(expected), rtol=1e-8)


def test_separate_inputs_and_outputs_in_numba(nk, rng):
    with pm.Model() as context:
        dsge.priors(nk)
    point, outputs = random_point(context, rng), [context.logp(), *context.unobserved_value_vars]
    function = pm.compile(context.value_vars, outputs, mode="NUMBA")
    assert count(Stack, function.maker.fgraph.outputs) == 1
    expected, values = evaluate(context, outputs, point), list(map(np.array, point.values()))
    np.testing.assert_allclose(function(*values), expected)
    values[0].flags.writeable = False  # to Numba, it then has another type than the rest
    np.testing.assert_allclose(function(*values), expected)


@pytest.mark.parametrize(
    ("line", "start"),
    [
        ("0.6, 0.1, 0.95, beta_pdf, 0.5, 0.1", 0.5),
        ("0.6, 0.5, 1, beta_pdf, 0.5, 0.1", stats.beta(12, 12).ppf(0.75)),  # the mean is a bound
        ("3.1, 3, 4, gamma_pdf, 1, 1", 3 + stats.truncexpon(1).median()),
    ],
)
def test_the_initial_point_is_within_the_bounds(line, start, from_text):
    model = from_text(
        f"var y; varexo e; parameters a; model; y = a + e; end; estimated_params; a, {line}; end;"
    )
    with pm.Model() as context:
        a = dsge.priors(model)["a"]
        pm.Normal("child", a)

    def point(seed=0, **options):
        return make_initial_point_fn(model=context, return_transformed=False, **options)(seed)

    assert point() == pytest.approx({"a": start, "child": start})
    assert point(overrides={a: start + 0.01})["a"] == pytest.approx(start + 0.01)
    assert len({float(point(seed, default_strategy="prior")["a"]) for seed in (1, 2)}) == 2


def test_a_transform_that_the_user_has_replaced(nk):
    with pm.Model() as context:
        rho = dsge.priors(nk, exclude="phi")["rho"]
    context.rvs_to_transforms[rho] = None
    found = evaluate(context, context.logp(), {context.value_vars[0].name: 0.3})
    assert found == pytest.approx(nk.priors["rho"].log_density(0.3))


def test_hessians_batches_and_backends_without_kernels(every_shape, rng):
    with pm.Model() as context:
        dsge.priors(every_shape, exclude=every_shape.estimated[3:])
    stock, point = with_stock_graphs(context), random_point(context, rng)
    curvatures = []
    for model in (context, stock):
        logp, variables = model.logp(), sorted(model.value_vars, key=str)
        second = [pt.grad(pt.grad(logp, x), x) for x in variables]
        curvatures.append(evaluate(model, second, point))
    np.testing.assert_allclose(*curvatures)
    expected, inputs = evaluate(stock, stock.logp(), point), context.value_vars
    batch = vectorize_graph(context.logp(), {x: pt.full(2, point[x.name]) for x in inputs})
    np.testing.assert_allclose(batch.eval(mode=AS_BUILT), [expected] * 2)
    function = pm.compile(inputs, context.logp(), mode=REWRITTEN.including("spell_out_dsge_priors"))
    assert not count(PriorOp, function.maker.fgraph.outputs)
    assert function(*point.values()) == pytest.approx(expected)


@pytest.mark.parametrize("jacobian", [True, False])
def test_the_stock_operations_are_the_kernels(every_shape, jacobian, rng):
    with pm.Model() as context:
        variables = dsge.priors(every_shape).values()
    table = pt.constant(np.vstack([context.rvs_to_transforms[rv].table for rv in variables]))
    op, z = ManyPriors(jacobian), pt.constant(rng.normal(size=len(LINES)))
    for ours, stock in zip(op(table, z), op.in_stock_operations(table, z), strict=True):
        np.testing.assert_allclose(ours.eval(mode=AS_BUILT), stock.eval(mode=AS_BUILT), rtol=1e-11)


def test_entries_that_are_used_twice(rng):
    indices = np.array([0, 2, 2]), np.array([1, 1, 3])

    def add(base, source):
        return AddEntries()(base, pt.specify_shape(source, 4), *indices)

    base, source = rng.normal(size=3), rng.normal(size=4)
    expected = base + np.array([source[1], 0, source[1] + source[3]])
    (stock,) = AddEntries().in_stock_operations(pt.constant(base), pt.constant(source), *indices)
    for output in (add(base, source), stock):
        np.testing.assert_allclose(output.eval(mode=AS_BUILT), expected)
    pytensor.gradient.verify_grad(add, [base, source], rng=rng, mode=AS_BUILT)


def test_a_resized_copy_of_a_prior_has_an_initial_point(from_text):
    model = from_text(
        "var y; varexo e; parameters a; model; y = a + e; end;"
        "estimated_params; a, normal_pdf, 2, 1; end;"
    )
    with pm.Model():
        scalar = dsge.priors(model)["a"]
    with pm.Model() as context:
        context.register_rv(change_dist_size(scalar, 3), "many")
    assert context.initial_point()["many"].tolist() == [2, 2, 2]
