import numpy as np
import pytest
import xarray as xr

from pymc_dsge import load_model

MODEL = """
var y (long_name='<script>alert(1)</script> $x^{$ & 产出');
varexo e (long_name='news');
parameters rho (long_name='=1+1 <b>[red]persistence');
rho = 0.5;
model(linear); y = rho * y(-1) + e; end;
shocks; var e; stderr 1; end;
estimated_params;
rho, beta_pdf, 0.5, 0.2;
stderr e, inv_gamma_pdf, 1, inf;
end;
varobs y;
"""


@pytest.fixture(scope="session")
def model(tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "a&b.mod"
    path.write_text(MODEL, encoding="utf-8")
    return load_model(path)


@pytest.fixture(scope="session")
def make_run():
    """Independent draws in the layout that `estimate` returns; `apart` separates rho's chains."""

    def make_run(chains=2, draws=500, apart=0.0, interrupted=0, **stats):
        rng, dims = np.random.default_rng(0), ("chain", "draw")
        rho = rng.beta(30, 30, (chains, draws)) + apart * np.arange(chains)[:, None]
        posterior = xr.Dataset(
            {"rho": (dims, rho), "stderr_e": (dims, rng.gamma(9, 0.1, rho.shape))},
            coords={"chain": range(chains), "draw": range(draws)},
            attrs={
                "pymc_dsge_format": 1,
                "model_name": "a&b",
                "model_text": MODEL,
                "data_source": "<i>mine</i>.csv",
                "presample": 0,
                "sampler": "nuts",
                "random_seed": "1",
                "sample": "rows 1-80",
                "interrupted": interrupted,
            },
        )
        flags = {
            name: (dims, np.arange(rho.size).reshape(rho.shape) < count)
            for name, count in stats.items()
        }
        simulated = xr.DataArray(
            rng.normal(size=(80, 1)), {"obs_time": range(1, 81), "obs_observable": ["y"]}
        )
        return xr.DataTree.from_dict(
            {
                "posterior": posterior,
                "sample_stats": xr.Dataset(flags),
                "observed_data": xr.Dataset({"obs": simulated}),
            }
        )

    return make_run
