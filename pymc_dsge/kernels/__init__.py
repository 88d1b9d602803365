"""Arrays in, arrays out: the compiled solver, filters and sampler, and their gradients.

The notation is that of docs/methods/notation.md. Of the n variables s, the k states s_b appear with
a lag and the f forward-looking variables s_f with a lead. There are e shocks and p observables.

    s(t) = P s_b(t-1) + R e(t)                 the decision rule, with Var e = Q
    (s_b(t), y(t)) = G s_b(t-1) + w(t)         what the filters see, with Var w = V

A name that ends in `_bar` is the derivative of the log likelihood with respect to that quantity.
Each line below imports only from those above it:

    cache_folder, pipeline/, status    the cache, the way through Numba, and the kinds of failure
    compiling                          the decorators that make kernels and entry points
    linalg/                            small dense matrices
    program, tape                      a model as a table of integers, and its interpreter
    solve/                             the steady state and the decision rule
    filters/                           Kalman filters and smoothers
    likelihood, calls                  from parameters to a log likelihood; the entry points
    sampling/                          the posterior density and NUTS
"""
