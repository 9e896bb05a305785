"""The wall that a line has lost by corrosion models, for when no inspected line resembles it."""

import numpy as np

from geocorr._core.arrays import Floats, Objects
from geocorr._core.notes import Notes
from geocorr._core.shown_units import shown
from geocorr._core.units import factor
from geocorr.errors import ProjectError, quoted, suggestion
from geocorr.project.screening import Operation, Screening
from geocorr.screening import external, internal
from geocorr.screening.condition import Condition
from geocorr.screening.steps.uninspected import UninspectedLine, operating_pressure
from geocorr.screening.strength import MODEL_COV
from geocorr.survey.survey import Survey

_SAMPLES = 9  # along a segment, since the internal rate may peak between its ends
_USUAL_SHEAR_MPA = 19e-6  # the stress at which NORSOK M-506's flow term is 1
_BAR_PER_MPA = 10


def condition_by_models(survey: Survey, line: UninspectedLine, notes: Notes) -> Condition:
    """Add the deepest external pit to the internal loss, as one flaw per km."""
    settings = survey.project.screening
    textures = _textures(line.soil, settings, notes)
    external_loss = _pit_law(settings)(textures, line.ages[:, None])
    internal_model, internal_rates = _internal_rates(survey, line.edges, notes)
    internal_loss = internal_rates * line.ages[:, None]
    _note_assumptions(textures, notes)

    loss = np.array([external_loss + internal_loss])
    unknown = np.full(len(textures), np.nan)
    return Condition(
        loss_mm=loss,
        flaws_per_km=np.ones_like(loss),
        size_classes=(np.nan,),
        widths_mm=np.array([np.inf]),
        burst_cov=MODEL_COV,
        basis=[_basis(texture, internal_model) for texture in textures],
        columns={
            "external_loss_mm": external_loss[line.age],
            "internal_loss_mm": internal_loss[line.age] if internal_model else unknown,
        },
    )


def _pit_law(settings: Screening) -> external.PitLaw:
    usual = external.DEFAULT_LAW
    return external.PitLaw(usual.k | settings.pit_k, settings.pit_power or usual.power)


def _textures(soils: Objects, settings: Screening, notes: Notes) -> Objects:
    """Return each soil's texture: as the project states it, or else as its name shows it."""
    on_line = sorted({name for name in soils if name})
    for name in sorted(set(settings.textures) - set(on_line)):
        fix = suggestion(name, on_line) if on_line else "Add a [soil] layer."
        notes.warn(
            f"screening.textures names {quoted(name)}, which is no soil on this line, "
            f"so it is not used. {fix}"
        )
    textures = [settings.textures.get(name) or external.texture_in(name or "") for name in soils]
    return np.array(textures, object)


def _basis(texture: str, internal_model: str | None) -> str:
    soils = "all soils" if texture == external.OTHER else texture.replace("_", " ")
    if internal_model is None:
        return f"pit law for {soils}"
    return f"pit law for {soils} and {internal_model}"


def _note_assumptions(textures: Objects, notes: Notes) -> None:
    notes.assume(
        "The PIMPIS report's own loss equations are lost, and are not used. External loss is the "
        "deepest pit by a power law fitted to the dug pits of Velázquez et al. (2009), which "
        "ignores coating and cathodic protection. It is added to any internal loss, taken to run "
        f"right round the pipe, and counted as one flaw per {shown().either('km', '0.62 mi')}."
    )
    if external.OTHER in textures:
        notes.assume(
            "Soils whose names show no texture take the law for all soils. "
            "textures, under [screening], can name theirs."
        )


def _internal_rates(survey: Survey, edges: Floats, notes: Notes) -> tuple[str | None, Floats]:
    """Return the model's title, or None, and each segment's highest rate in mm a year."""
    operation = survey.project.operation
    if operation.co2 is None:
        notes.warn(
            "Internal corrosion is left out. "
            "To include it, give co2 and temperature under [operation]."
        )
    if not operation.co2:
        return None, np.zeros(len(edges) - 1)
    model = survey.project.screening.internal_model or ("norsok" if operation.ph else "de_waard")
    if operation.temperature is None or (model == "norsok" and operation.ph is None):
        raise ProjectError(
            'Internal corrosion needs temperature = ["60 C", "25 C"] under [operation], '
            "and NORSOK M-506 also ph."
        )

    samples = np.linspace(edges[:-1], edges[1:], _SAMPLES)
    celsius = np.interp(samples, [survey.route.start, survey.route.end], operation.temperature)
    pressure_bar = _BAR_PER_MPA * operating_pressure(survey, samples)
    co2_bar = internal.fugacity(operation.co2, pressure_bar, celsius)
    if model == "norsok":
        title = "NORSOK M-506"
        rates = _norsok_rates(operation, celsius, co2_bar, notes)
    else:
        title = "de Waard"
        rates = internal.de_waard(celsius, co2_bar)
    notes.assume(
        f"The steel inside is bare and wet, with {operation.inhibition:.0%} inhibition. "
        "Temperature changes evenly along the line."
    )
    return title, rates.max(axis=0) * (1 - operation.inhibition)


def _norsok_rates(operation: Operation, celsius: Floats, co2_bar: Floats, notes: Notes) -> Floats:
    """Return the rates at the lowest pH, and warn of inputs outside the model's range."""
    assert operation.ph is not None
    ph = min(operation.ph)
    shear_pa = 1e6 * (operation.shear or _USUAL_SHEAR_MPA)
    shear = shown().either(f"{shear_pa:g} Pa", f"{shear_pa * factor('pa', 'psi'):.3g} psi")
    notes.assume(f"NORSOK M-506 is used with pH {ph:g} and a wall shear stress of {shear}.")
    inputs = {"temperature": celsius, "pH": ph, "CO2 fugacity": co2_bar, "shear stress": shear_pa}
    for name, (low, high) in internal.NORSOK_RANGES.items():
        values = np.asarray(inputs[name])
        if values.min() < low or values.max() > high:
            limits = _limits_text(name, low, high)
            notes.warn(f"The {name} leaves the range of NORSOK M-506, which is {limits}.")
    return internal.norsok(celsius, co2_bar, ph, shear_pa)


def _limits_text(name: str, low: float, high: float) -> str:
    """Word the range of one of NORSOK's inputs, which it gives in °C, bar and Pa."""
    if not shown().us or name == "pH":
        return f"{low:g} to {high:g}"
    if name == "temperature":
        return f"{1.8 * low + 32:g} to {1.8 * high + 32:g} °F"
    scale = factor("bar" if name == "CO2 fugacity" else "pa", "psi")
    return f"{low * scale:.3g} to {high * scale:.3g} psi"
