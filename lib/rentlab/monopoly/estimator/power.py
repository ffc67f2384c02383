"""From a table of buildings to elasticities and markups, with the paper's specification."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rentlab import checks, demand, tables
from rentlab.checks import index_of
from rentlab.errors import InputError
from rentlab.labels import members
from rentlab.results import Estimate

_PLACES = ["district", "block_group", "market"]
_LOCATION = ("latitude", "longitude")


@dataclass(frozen=True, repr=False, eq=False)
class MarketPower(Estimate):
    """Estimated demand. ``fit.demand`` gives elasticities and markups, and builds a ``Market``.

    ``buildings`` holds the rows used, with their shares and instruments.
    """

    fit: demand.Fit
    model: demand.Model
    buildings: pd.DataFrame
    instruments: tuple[str, ...]
    _remarks: tuple[str, ...]

    @property
    def residual(self) -> float:
        """That of ``fit``."""
        return self.fit.residual

    @property
    def estimates(self) -> pd.Series:
        """Those of ``fit``."""
        return self.fit.estimates

    @property
    def objective(self) -> float:
        """That of ``fit``."""
        return self.fit.objective

    @property
    def standard_errors(self) -> pd.Series:
        """Those of ``fit``."""
        return self.fit.standard_errors

    def notes(self) -> list[str]:
        return [*self._remarks, *self.fit.notes()]


def specification(
    characteristics: Sequence[str],
    random: Sequence[str] = (),
    *,
    nested: bool,
    incomes: bool = True,
    places: Sequence[str] = ("district",),
) -> demand.Model:
    """Equation (11): effects for tracts, or else nests for tracts and effects for districts."""
    return demand.Model(
        characteristics=characteristics,
        income="income" if incomes else None,
        random=random,
        nest="tract" if nested else None,
        market="market" if "market" in places else None,
        fixed_effects=[p for p in places if p in ("district", "market")][:1]
        if nested
        else ["tract"],
    )


def estimate(
    data: tables.Source,
    columns: Mapping[str, str] | None = None,
    *,
    market_size: float | Mapping[str, float],
    characteristics: Sequence[str],
    cost_shifters: Sequence[str] = (),
    rival_instruments: bool = True,
    random: Sequence[str] = (),
    nested: bool = False,
    median_income: float | None = None,
    log_income_sd: float | None = None,
    draws: int = 500,
    steps: int | Literal["iterated"] = 2,
    start: Mapping[str, float] | None = None,
    seed: checks.Seed = 0,
    tolerance: float = 1e-6,
    fixed: Mapping[str, float] | None = None,
) -> MarketPower:
    """Estimate demand for buildings as in section 6, building the instruments of appendix G.

    Args:
        data: one row a building, with the roles ``rent``, ``households`` and ``tract``. Optional
            roles: ``district`` (the fixed effects of the nested model), ``block_group`` and
            ``latitude`` with ``longitude`` (to leave near neighbours out of the instruments),
            and ``market``.
        columns: your names for those roles.
        market_size: the number of renters, counting those who live elsewhere; or one by market.
        characteristics: exogenous columns. Those in ``random`` get random coefficients.
        cost_shifters: columns that move rents but not demand, such as the paper's land value.
        rival_instruments: whether to add the differentiation instruments (15) and (48).
        median_income, log_income_sd: of log-normal incomes, in the units of rent. Without
            them, all renters have one rent coefficient.
        draws, seed: the number of simulated renters, and their scrambling.
        steps, start, tolerance, fixed: as in :func:`rentlab.demand.estimate`.
    """
    traits, shifters = checks.listed(characteristics), checks.listed(cost_shifters)
    for name in checks.listed(random):
        checks.choice("Each of random", name, [*traits, "constant"])
    for name in {"share", "predicted_rent"}.intersection(traits + shifters):
        raise InputError(f"The column name {name!r} is used by the estimator. Rename yours.")
    table = tables.read(
        data,
        columns,
        numbers=["rent", "households", *traits, *shifters, *_LOCATION],
        labels=["tract", *_PLACES],
        optional=[*_PLACES, *(name for name in _LOCATION if name not in traits)],
    )
    frame = table.to_frame()
    checks.rows(frame["rent"] <= 0, "rent is not positive", frame.index)
    checks.rows(frame["households"] <= 0, "households is not positive", frame.index)
    frame["share"] = frame["households"] / _sizes(frame, market_size)
    places = [place for place in _PLACES if place in table]
    with_incomes = median_income is not None or log_income_sd is not None
    model = specification(
        traits, checks.listed(random), nested=nested, incomes=with_incomes, places=places
    )

    rivals = _rivals(frame, model, shifters) if rival_instruments else frame[[]]
    frame[list(rivals)] = rivals.to_numpy()
    renters = None
    if model.terms:
        renters = demand.simulate_consumers(
            model, draws, median_income=median_income, log_income_sd=log_income_sd, seed=seed
        )
    names = (*shifters, *rivals)
    fit = demand.estimate(
        frame,
        model,
        renters,
        instruments=names,
        start=start,
        steps=steps,
        tolerance=tolerance,
        fixed=fixed,
    )
    assumed = (
        f"Fixed effects: {', '.join(model.fixed_effects) or 'none'}. Instruments: "
        f"{len(shifters)} for cost, and {len(rivals.columns)} from rivals' traits "
        "(rival_instruments=False leaves those out)."
    )
    return MarketPower(fit, model, frame, names, (*table.notes(), assumed))


def pricing_power(elasticities: ArrayLike, samples: Mapping[str, ArrayLike]) -> pd.DataFrame:
    """The rows of Tables 3 and 5, for each sample: true or false for every building."""
    if not isinstance(samples, Mapping | pd.DataFrame):
        raise InputError("samples must map each name to true or false for every building.")
    index, elasticities = index_of(elasticities), checks.array("elasticities", elasticities)
    advice = "No markup is optimal there."
    checks.solvable(elasticities >= 0, "Demand does not fall with rent", index, advice)
    rows, table = pd.RangeIndex(len(elasticities)) if index is None else index, {}
    for name, sample in samples.items():
        flags = np.asarray(sample) if index is None else sample
        inside = elasticities[members(f"Sample {name!r}", flags, rows)]
        lerner = -100 / inside  # equation (17), in per cent
        table[name] = {
            "mean elasticity": inside.mean(),
            "median elasticity": np.median(inside),
            "mean Lerner": lerner.mean(),
            "median Lerner": np.median(lerner),
            "per cent elastic": 100 * (inside < -1).mean(),
            "buildings": len(inside),
        }
    return pd.DataFrame(table)


def _sizes(frame: pd.DataFrame, market_size: float | Mapping[str, float]) -> float | pd.Series:
    if not isinstance(market_size, Mapping | pd.Series):
        return checks.number("market_size", market_size, above=0)
    if "market" not in frame:
        raise InputError("market_size is given by market, but the data have no market column.")
    known = {str(k): checks.number("market_size", v, above=0) for k, v in market_size.items()}
    sizes = frame["market"].map(known).astype(float)
    checks.rows(sizes.isna(), "market_size has no entry for the market", frame.index)
    return sizes


def _rivals(frame: pd.DataFrame, model: demand.Model, shifters: list[str]) -> pd.DataFrame:
    """Squared distances from rivals beyond 1 km, and from the tract's other block groups."""
    traits = list(model.characteristics)
    if shifters:
        expected = demand.predicted_rents(
            frame, traits + shifters, fixed_effects=model.fixed_effects
        )
        frame, traits = (
            frame.assign(predicted_rent=expected.to_numpy()),
            [*traits, "predicted_rent"],
        )
    location = _LOCATION if all(name in frame for name in _LOCATION) else None
    sets = [
        demand.differentiation_instruments(frame, traits, market=model.market, location=location)
    ]
    if model.nest:
        blocks = "block_group" if "block_group" in frame else None
        sets.append(
            demand.differentiation_instruments(
                frame, traits, market=model.market, nest="tract", exclude=blocks
            )
        )
    return pd.DataFrame({name: part[name].to_numpy() for part in sets for name in part})
