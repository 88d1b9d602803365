"""A New Keynesian economy of many sectors, as the text of a `.mod` file.

Sectors differ in price stickiness and productivity, and each buys inputs from the next.
"""

_AGGREGATES = ("output", "infl", "rate", "demand", "policy")
_BY_SECTOR = ("output", "infl", "price", "cost", "tfp")

_TEMPLATE = """\
var {variables};
varexo e_demand e_policy {shocks};
parameters patience sigma frisch elasticity inputs slope taylor_infl inertia rho_demand rho_tfp;
patience = 0.99; sigma = 1.5; frisch = 1; elasticity = 2; inputs = 0.4;
slope = 0.1; taylor_infl = 1.7; inertia = 0.7; rho_demand = 0.8; rho_tfp = 0.8;
model(linear);
  output = output(+1) - (rate - infl(+1))/sigma + demand;
  rate = inertia*rate(-1) + (1 - inertia)*(taylor_infl*infl + 0.125*output) + policy;
  demand = rho_demand*demand(-1) + e_demand;
  policy = 0.3*policy(-1) + e_policy;
  0 = {prices};
{sectors}
end;
steady_state_model;
  {zeros}
end;
shocks;
  var e_demand; stderr 0.2;
  var e_policy; stderr 0.15;
  {stderrs}
end;
estimated_params;
  stderr e_demand, inv_gamma_pdf, 0.2, 2;
  stderr e_policy, inv_gamma_pdf, 0.2, 2;
  slope, gamma_pdf, 0.1, 0.04;
  taylor_infl, normal_pdf, 1.7, 0.2;
  inertia, beta_pdf, 0.7, 0.1;
  rho_demand, beta_pdf, 0.7, 0.1;
end;
varobs output infl rate {observed};
"""

_SECTOR = """\
  infl_{i} = patience*infl_{i}(+1) + {flexibility:.3f}*slope*cost_{i};
  price_{i} = price_{i}(-1) + infl_{i} - infl;
  output_{i} = output - elasticity*price_{i};
  cost_{i} = (1 - inputs)*(sigma*output + (output_{i} - tfp_{i})/frisch)
      + inputs*price_{supplier} - price_{i} - tfp_{i};
  tfp_{i} = {persistence:.3f}*rho_tfp*tfp_{i}(-1) + e_{i};"""


def sectors_model(count=39):
    """5 count + 5 variables, of which 2 count + 3 are states."""
    numbers = range(1, count + 1)
    variables = [*_AGGREGATES, *(f"{name}_{i}" for i in numbers for name in _BY_SECTOR)]
    sectors = (
        _SECTOR.format(
            i=i,
            supplier=i % count + 1,
            flexibility=0.3 + 2 * i / count,
            persistence=0.7 + 0.45 * (7 * i % count) / count,
        )
        for i in numbers
    )
    return _TEMPLATE.format(
        variables=" ".join(variables),
        shocks=" ".join(f"e_{i}" for i in numbers),
        prices=" + ".join(f"price_{i}" for i in numbers),
        sectors="\n".join(sectors),
        zeros=" ".join(f"{name} = 0;" for name in variables),
        stderrs=" ".join(f"var e_{i}; stderr 1;" for i in numbers),
        observed=" ".join(f"infl_{i}" for i in numbers[:-1][:4]),  # all of them would sum to infl
    )
