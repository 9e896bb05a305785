"""The ``[reliability]`` table: a preset, and what the user changes in it."""

from dataclasses import replace
from typing import Annotated, Any, Literal, Self, cast, get_args

from pydantic import Field, model_validator

from geocorr._core.fields import Metres, Millimetres, Settings, Share, one_of, within
from geocorr.reliability.burst import MODELS, MODIFIED_B31G_2012
from geocorr.reliability.interaction import RULES
from geocorr.reliability.limit_state import LimitState
from geocorr.reliability.model_error import with_measured_error
from geocorr.reliability.variables import (
    PRESETS,
    USUAL_CONFIDENCE,
    VARIABLES,
    Family,
    Variable,
    tolerance_sd,
)


class _Override(Settings):
    distribution: Annotated[str, one_of(get_args(Family))] | None = None

    def _variable(self, preset: Variable, mean: float, sd: float) -> Variable:
        usual = "normal" if preset.is_fixed and sd else preset.family
        family = cast(Family, self.distribution or usual)
        if family == "fixed":
            return Variable(family, mean)
        if self.distribution and not sd and preset.is_fixed:
            raise ValueError(f"a {family} variable needs its spread: give cov, sd or tolerance")
        if family in ("lognormal", "weibull") and mean <= 0:
            raise ValueError(f"a {family} variable needs a mean above zero")
        return Variable(family, mean, sd)


class Factor(_Override):
    """A factor on a nominal value."""

    mean: Annotated[Share, within(0.1, 3)] | None = None
    cov: Annotated[Share, within(0, 0.5)] | None = None
    sd: Annotated[Share, within(0, 0.5)] | None = None

    def applied_to(self, preset: Variable) -> Variable:
        """Return the preset's variable with these changes."""
        if self.cov is not None and self.sd is not None:
            raise ValueError("give cov or sd, not both")
        mean = preset.mean if self.mean is None else self.mean
        cov = preset.sd / preset.mean if self.cov is None else self.cov
        return self._variable(preset, mean, cov * mean if self.sd is None else self.sd)


class _SizingError(_Override):
    mean: float | None = None
    sd: float | None = None
    tolerance: float | None = None
    confidence: Annotated[Share, within(0.5, 0.9999)] = USUAL_CONFIDENCE

    @property
    def sets_spread(self) -> bool:
        """Whether it says how large the error is, and so takes the place of the listing's."""
        return self.sd is not None or self.tolerance is not None or self.distribution == "fixed"

    def applied_to(self, preset: Variable) -> Variable:
        """Return the preset's variable with these changes."""
        sd = preset.sd if self.sd is None else self.sd
        if self.tolerance is not None:
            if self.sd is not None:
                raise ValueError("give tolerance or sd, not both")
            sd = tolerance_sd(self.tolerance, self.confidence)
        elif self.confidence != USUAL_CONFIDENCE:
            raise ValueError("confidence needs the tolerance that it belongs to")
        return self._variable(preset, preset.mean if self.mean is None else self.mean, sd)


class DepthError(_SizingError):
    """True less reported depth, as a share of the wall: 0.1 or "10 %"."""

    mean: Annotated[Share, within(-0.5, 0.5)] | None = None
    sd: Annotated[Share, within(0, 0.5)] | None = None
    tolerance: Annotated[Share, within(0, 0.5)] | None = None


class LengthError(_SizingError):
    """True less reported length."""

    mean: Annotated[Millimetres, within(-200, 200, "mm")] | None = None
    sd: Annotated[Millimetres, within(0, 200, "mm")] | None = None
    tolerance: Annotated[Millimetres, within(0, 200, "mm")] | None = None


class Reliability(Settings):
    """How failure probability is worked out."""

    preset: Annotated[str, one_of(PRESETS)] = "typical"
    model: Annotated[str, one_of(MODELS)] | None = None
    flow_stress: Annotated[str, one_of(("smys_plus_69", "1.1_smys"))] = "smys_plus_69"
    leak_depth: Literal[False] | Annotated[Share, within(0.3, 1)] | None = Field(
        default=None, union_mode="left_to_right"
    )
    method: Annotated[str, one_of(("exact", "monte_carlo"))] = "exact"
    samples: Annotated[int, within(100, 1e8)] = 10_000
    seed: Annotated[int, within(0, 2**32)] = 0
    interaction: Annotated[str, one_of(("none", *RULES))] | None = None
    section_length: Annotated[Metres, within(10, 1e5, "m")] | None = None
    pressure: Factor | None = None
    strength: Factor | None = None
    wall: Factor | None = None
    diameter: Factor | None = None
    model_error: Factor | None = None
    depth_error: DepthError | None = None
    length_error: LengthError | None = None

    @property
    def model_name(self) -> str:
        """The burst model in use: the user's, or else the preset's."""
        return self.model or PRESETS[self.preset][0]

    @property
    def formula_name(self) -> str:
        """The same, with the other flow stress told apart."""
        return "modified_b31g_2012" if self.flow_stress == "1.1_smys" else self.model_name

    @property
    def limit_state(self) -> LimitState:
        """The preset with every override applied."""
        model = MODIFIED_B31G_2012 if self.flow_stress == "1.1_smys" else MODELS[self.model_name]
        preset = PRESETS[self.preset][1]
        if self.preset == "measured":
            preset = with_measured_error(preset, self.formula_name)
        if self.model_error:
            preset = replace(preset, error_growth=None)
        changes: dict[str, Any] = {}
        for name in VARIABLES:
            if override := getattr(self, name):
                try:
                    changes[name] = override.applied_to(getattr(preset, name))
                except ValueError as error:
                    raise ValueError(f"{name}: {error}") from None
        if self.leak_depth is not None:
            changes["leak_depth"] = self.leak_depth or None
        return LimitState(model, replace(preset, **changes))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.flow_stress == "1.1_smys" and self.model_name != "modified_b31g":
            raise ValueError('flow_stress belongs to model = "modified_b31g" only')
        _ = self.limit_state
        return self
