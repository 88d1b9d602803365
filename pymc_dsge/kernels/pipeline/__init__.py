"""A shorter way through Numba's compiler, for the kernels alone.

All that rests on Numba's internals is here, and nothing here changes what a kernel computes, or how
any other function is compiled. `compiling` uses it only with the releases that it was tested with.
"""
