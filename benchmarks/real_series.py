"""The real series in ../shared/data, under the recipes' plain names.

None is a paper's own data set, and none may be redistributed.
"""

import warnings
from pathlib import Path

import pandas as pd

import pymc_dsge as dsge
from pymc_dsge.data.recipes import RECIPES

FOLDER = Path(__file__).parents[2] / "shared" / "data"


def paper_sample(name):
    """The quarters of the paper's own data."""
    return pd.period_range(RECIPES[name].start, RECIPES[name].end, freq="Q")


def real_data(name, folder=FOLDER):
    """A bundled model's observables."""
    raw, options = raw_series(name, folder)
    with warnings.catch_warnings(action="ignore", category=dsge.DSGEWarning):
        return dsge.paper_data(name, raw, **options)


def raw_series(name, folder=FOLDER):
    """The series by plain name, and the options that `paper_data` needs for them."""
    gather = _dai if name.startswith("dai_") else _BY_MODEL[name]
    return gather(lambda file: dsge.read_data(folder / f"{file}.csv"))


def _china_housing(read):
    official, atlanta = read("china_official_ceic"), read("china_atlanta_fed")
    # The survey was widened in 1998Q4 and in 2011Q4, when construction jumps by a third.
    employees = official.loc["1998Q4":"2011Q3"]
    raw = {
        "consumption": official.retail_sales.loc[:"2011Q4"],
        "housing_investment_ytd": official.real_estate_inv_ytd,
        "investment_ytd": official.fixed_asset_inv_ytd,
        "employment": employees.employees_urban,
        "employment_construction": employees.employees_construction,
        "building_sales_ytd": official.building_sales_ytd,
        "floor_space_sold_ytd": official.floor_space_sold_ytd,
        "CPI": official.cpi,
        "loan_rate": official.lending_rate_1y,
        "wage_construction": atlanta.ConstrWage,
        "wage_other": atlanta.NonConstrWage,
    }
    return raw, {"adjusted": ["wage_construction", "wage_other"]}


def _two_pillar(read):
    official, atlanta = read("china_official_ceic"), read("china_atlanta_fed")
    prices = dsge.yoy_to_index(official.cpi_yoy, official.cpi)
    sales = official[["building_sales_ytd", "floor_space_sold_ytd"]]
    value, area = (dsge.ytd_to_flows(sales[name]) for name in sales)
    retail = dsge.seasonally_adjust(official.retail_sales.loc[:"2011Q4"])
    raw = {
        "retail_sales": dsge.splice(retail, atlanta.NominalRetailGoodsC),
        "house_price": dsge.seasonally_adjust(value / area),
        "CPI": dsge.seasonally_adjust(prices),
        "interbank_rate": official.repo_7d,
    }
    return raw, {"seasonal": None}


def _dai(read):
    atlanta = read("china_atlanta_fed")
    raw = {
        "real_GDP": atlanta.RealGDPva,
        "GDP_deflator": atlanta.GDPDeflator,
        "consumption": atlanta.NominalHHC,
        "investment": atlanta.NominalGFCF,
        "wage": atlanta.AvgNominalWage,
        "hours": atlanta.Employment,
        "population": atlanta["pop"],
        "policy_rate": 100 * atlanta.DepositRatePBC1year,
    }
    return raw, {"start": "2007Q4", "end": "2021Q1", "seasonal": None}


def _li_wang(read):
    official, atlanta = read("china_official_ceic"), read("china_atlanta_fed")
    official["investment"] = dsge.ytd_to_flows(official.fixed_asset_inv_ytd)
    official["retail_sales"] = official.retail_sales.loc[:"2011Q4"]
    pairs = {
        "GDP": ("NominalGDP", "gdp"),
        "consumption": ("NominalHHC", "retail_sales"),
        "investment": ("NominalGFCF", "investment"),
        "CPI": ("CPI", "cpi"),
        "PPI": ("PPI", "ppi"),
        "loans": ("BankLoansTotal", "loans"),
        "M2": ("M2", "m2"),
    }
    raw = {
        name: dsge.splice(atlanta[later], dsge.seasonally_adjust(official[earlier]))
        for name, (later, earlier) in pairs.items()
    }
    raw |= {
        "wage": atlanta.AvgNominalWage,
        "share_price": official.shanghai_composite,
        # The demand-deposit rate of earlier years is another rate, at a third of the level.
        "deposit_rate": 100 * atlanta.R3mDeposit,
        "interbank_rate": official.shibor_3m.combine_first(official.repo_7d),
    }
    return raw, {"seasonal": None}


def _czech(read):
    czech = read("czech_macro")
    adjusted = {
        "real_consumption": czech.consumption_real,
        "real_housing_investment": czech.dwellings_real,
        "real_investment": czech.gfcf_real,
        "hours": czech.hours_total,
        "hours_construction": czech.hours_construction,
        "wage_bill": czech.wages_total,
        "wage_bill_construction": czech.wages_construction,
    }
    others = {
        "house_price": read("bis_house_prices").czech_nominal,
        "CPI": czech.cpi,
        "interbank_rate": czech.money_market_rate,
    }
    return adjusted | others, {"adjusted": list(adjusted)}


_BY_MODEL = {
    "china_housing": _china_housing,
    "czech_housing": _czech,
    "li_wang_2015": _li_wang,
    "two_pillar_china": _two_pillar,
}
