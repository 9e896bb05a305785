"""The condition of an uninspected line, by its analogues or else by corrosion models."""

import datetime
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.notes import Notes
from geocorr.errors import ProjectError, quoted, suggestion
from geocorr.reliability.bounds import from_hazard
from geocorr.reliability.flaws import Flaws
from geocorr.schema.frames import SCREENED_SEGMENTS
from geocorr.screening import external, internal
from geocorr.screening.analogues import SIZE_LIMITS, SIZES
from geocorr.screening.steps.similar_lines import Analogues, find_analogues
from geocorr.screening.strength import ANALOGUE_COV, MODEL_COV, flaw_hazard, groove_burst
from geocorr.segmentation.fixed import static
from geocorr.segmentation.line import Line
from geocorr.survey.pipe import pipe_at
from geocorr.survey.survey import Survey

_PRESSURE_COV = 0.02
_SAMPLES = 9  # along a segment


@dataclass(frozen=True)
class _Condition:
    """Wall loss in mm and flaws per km, as size classes by years by segments."""

    loss: Floats
    flaws: Floats
    widths: Floats
    cov: float
    basis: list[str]
    columns: dict[str, Floats]


def screen_line(survey: Survey, notes: Notes) -> dict[str, pd.DataFrame]:
    """Return ``segments_screening``, and the tables behind it."""
    project, edges = survey.project, _edges(survey)
    middles, lengths = (edges[:-1] + edges[1:]) / 2, np.diff(edges)
    pipe, soil = pipe_at(project.pipeline, middles), survey.soils.at(middles)
    year, installed = (
        project.screening.year or datetime.date.today().year,
        project.pipeline.installed,
    )
    if installed is None or installed >= year or pipe.isna().any(axis=None):
        raise ProjectError(
            "Screening needs the wall, the steel and a past year under [pipeline], for instance:\n "
            ' wall = "6.35 mm"\n'
            '  grade = "X52"\n  installed = 1985'
        )
    now = year - installed
    ages = np.arange(now + project.forecast.years + 1.0)
    analogues = find_analogues(survey, pipe, now, notes)
    found = (
        _by_analogues(analogues, soil, ages)
        if analogues.lines
        else _by_models(survey, edges, soil, ages, notes)
    )

    wall = pipe["wall_mm"].to_numpy()
    flaws = Flaws(
        found.loss / wall,
        np.zeros(1),
        found.widths[:, None, None],
        *pipe[["diameter_mm", "wall_mm", "smys_mpa", "smts_mpa", "maop_mpa"]].to_numpy().T,
    )
    burst, pressure = (
        groove_burst(flaws),
        np.maximum(_pressure(survey, edges[:-1]), _pressure(survey, edges[1:])),
    )
    sd = project.operation.pressure_sd
    each = flaw_hazard(burst, found.cov, pressure, _PRESSURE_COV * pressure if sd is None else sd)
    per_km = (each * found.flaws).sum(axis=0)
    present = found.flaws[:, now] > 0
    deepest = np.where(present, found.loss[:, now], 0).max(axis=0)

    segments = pd.DataFrame(
        {
            "segment_id": np.arange(1, len(lengths) + 1),
            "from_m": edges[:-1],
            "to_m": edges[1:],
            "length_m": lengths,
        }
    )
    segments = segments.assign(
        soil=soil,
        hca_m=survey.any_hca.overlap(edges[:-1], edges[1:]),
        basis=found.basis,
        remaining_wall_mm=np.maximum(wall - deepest, 0),
        burst_mpa=np.where(present, burst[:, now], burst[:, 0]).min(axis=0),
        pf_per_flaw=from_hazard((each[:, now] * present).max(axis=0)),
        pf_per_km=from_hazard(per_km[now]),
        pf=from_hazard(per_km[now] * lengths / 1000),
        **found.columns,
    )
    # Segments of which the same is known share a rank. Past the wall, more loss still ranks higher.
    segments["rank"] = pd.Series(
        list(zip(-per_km[now].round(14), -deepest.round(9), strict=True))
    ).rank(method="min")
    notes.assume(
        f"The line is {now} years old in {year}. Burst pressure is a reconstruction of the PIMPIS "
        "report's lost Eq 5, "
        f"with the report's COV of {found.cov:.0%}. That COV sets a floor under every Pf, so use "
        "them to rank only."
    )
    if sd is None:
        notes.assume(
            f"The operating pressure varies by {_PRESSURE_COV:.0%}, as no pressure_sd is given."
        )

    def mean(values: Floats) -> Floats:
        return np.average(values, axis=-1, weights=lengths).ravel()

    by_year = {
        "size_class": np.repeat(SIZES if analogues.lines else [np.nan], len(ages)),
        "year": np.tile(installed + ages, len(burst)),
        "is_now": np.tile(ages == now, len(burst)),
        "remaining_wall_mm": mean(np.maximum(wall - found.loss, 0)),
        "flaws_per_km": mean(found.flaws),
        "burst_mpa": mean(burst),
        "pf_per_flaw": mean(from_hazard(each)),
        "pf_per_km": from_hazard(mean(each * found.flaws)),
    }
    return {
        "segments_screening": SCREENED_SEGMENTS.checked(segments),
        "screening_years": pd.DataFrame(by_year),
        **analogues.tables,
    }


def _edges(survey: Survey) -> Floats:
    """Cut by soil and where the pipe changes; with no soils, by fixed length."""
    line = Line(survey.route.start, survey.route.end, pd.DataFrame(), survey.any_hca)
    breaks = (
        survey.soils.edges
        if survey.project.soil
        else static(line, survey.project.segmentation).breaks
    )
    return line.edges(
        np.r_[breaks, [end for s in survey.project.pipeline.section for end in (s.start, s.end)]]
    )


def _pressure(survey: Survey, chainage: Floats) -> Floats:
    """Return the operating pressure. Its square falls evenly in a gas, and itself in a liquid."""
    operation, route = survey.project.operation, survey.route
    if operation.pressure is None:
        return (
            pipe_at(survey.project.pipeline, chainage.ravel())["maop_mpa"]
            .to_numpy()
            .reshape(chainage.shape)
        )
    power = 2 if survey.project.pipeline.product == "gas" else 1
    ends = np.array([operation.pressure, operation.end_pressure or operation.pressure]) ** power
    return np.interp(chainage, [route.start, route.end], ends) ** (1 / power)


def _by_analogues(analogues: Analogues, soil: np.ndarray, ages: Floats) -> _Condition:
    own = [analogues.trends.get(name, analogues.trends[None]) for name in soil]
    loss, flaws = (
        np.array([[trends[name][at](ages) for trends in own] for at in range(len(SIZES))]).swapaxes(
            1, 2
        )
        for name in ("depth_mm", "flaws_per_km")
    )
    basis = [analogues.basis.get(name, analogues.basis[None]) for name in soil]
    return _Condition(
        loss,
        flaws,
        SIZE_LIMITS,
        ANALOGUE_COV,
        basis,
        {"flaws_per_km": flaws[:, analogues.age].sum(axis=0)},
    )


def _by_models(
    survey: Survey, edges: Floats, soil: np.ndarray, ages: Floats, notes: Notes
) -> _Condition:
    settings = survey.project.screening
    law = replace(
        external.DEFAULT_LAW,
        k=external.DEFAULT_LAW.k | settings.pit_k,
        power=settings.pit_power or external.DEFAULT_LAW.power,
    )
    on_line = sorted({name for name in soil if name})
    for name in sorted(set(settings.textures) - set(on_line)):
        notes.warn(
            f"screening.textures names {quoted(name)}, which is no soil on this line, so it is not "
            f"used. {suggestion(name, on_line) if on_line else 'Add a [soil] layer.'}"
        )
    texture = np.array(
        [settings.textures.get(name) or external.texture_in(name or "") for name in soil], object
    )
    outside = law(texture, ages[:, None])
    model, rates = _internal_rates(survey, np.linspace(edges[:-1], edges[1:], _SAMPLES), notes)
    notes.assume(
        "The PIMPIS report's own loss equations are lost, and are not used. External loss is the "
        "deepest pit by a power "
        "law fitted to the dug pits of Velázquez et al. (2009), which ignores coating and cathodic "
        "protection. It is "
        "added to any internal loss, taken to run right round the pipe, and counted as one "
        "flaw per km."
    )
    if (texture == external.OTHER).any():
        notes.assume(
            "Soils whose names show no texture take the law for all soils. textures, under "
            "[screening], can name theirs."
        )
    basis = [
        f"pit law for {name.replace('_', ' ').replace('other', 'all soils')}{model}"
        for name in texture
    ]
    now = len(ages) - 1 - survey.project.forecast.years
    columns = {
        "external_loss_mm": outside[now],
        "internal_loss_mm": rates * now if model else rates * np.nan,
    }
    loss = (outside + rates * ages[:, None])[None]
    return _Condition(loss, np.ones_like(loss), np.array([np.inf]), MODEL_COV, basis, columns)


def _internal_rates(survey: Survey, chainage: Floats, notes: Notes) -> tuple[str, Floats]:
    """Return the model's name, and the highest rate at each segment's sample points."""
    operation, route = survey.project.operation, survey.route
    if not operation.co2:
        if operation.co2 is None:
            notes.warn(
                "Internal corrosion is left out. To include it, give co2 and temperature under "
                "[operation]."
            )
        return "", np.zeros(chainage.shape[1])
    model = survey.project.screening.internal_model or ("norsok" if operation.ph else "de_waard")
    if operation.temperature is None or (model == "norsok" and operation.ph is None):
        raise ProjectError(
            'Internal corrosion needs temperature = ["60 C", "25 C"] under [operation], and NORSOK '
            "M-506 also ph."
        )
    celsius = np.interp(chainage, [route.start, route.end], operation.temperature)
    co2, rate = internal.fugacity(operation.co2, 10 * _pressure(survey, chainage), celsius), None
    if model == "norsok" and operation.ph:
        ph, shear = min(operation.ph), 1e6 * (operation.shear or 19e-6)
        rate = internal.norsok(celsius, co2, ph, shear)
        notes.assume(
            f"NORSOK M-506 is used with pH {ph:g} and a wall shear stress of {shear:g} Pa."
        )
        for (name, (low, high)), values in zip(
            internal.NORSOK_RANGES.items(), map(np.asarray, (celsius, ph, co2, shear)), strict=True
        ):
            if np.min(values) < low or np.max(values) > high:
                notes.warn(
                    f"The {name} leaves the range of NORSOK M-506, which is {low:g} to {high:g}."
                )
    notes.assume(
        f"The steel inside is bare and wet, with {operation.inhibition:.0%} inhibition. "
        "Temperature changes evenly along the line."
    )
    worst = (internal.de_waard(celsius, co2) if rate is None else rate).max(axis=0)
    return " and de Waard" if rate is None else " and NORSOK M-506", worst * (
        1 - operation.inhibition
    )
