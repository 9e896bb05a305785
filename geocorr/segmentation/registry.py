"""The segmentation methods by name, and the choices that pages make among them."""

from collections.abc import Iterable
from inspect import get_annotations

from pydantic import create_model

from geocorr._core.fields import Settings
from geocorr.segmentation import changepoint, crops, fixed, risk
from geocorr.segmentation.method import Method

METHODS: dict[str, Method] = {
    "whole": fixed.WHOLE,
    "soil": fixed.SOIL,
    "static": fixed.STATIC,
    "changepoint": changepoint.METHOD,
    "crops": crops.METHOD,
    "risk": risk.METHOD,
    "valves": fixed.VALVES,
}
BY_FACTOR = "by_"  # and then the factor's column


def is_by_factor(segmentation: str) -> bool:
    """Tell whether a segmentation follows one of the project's factors."""
    return segmentation.startswith(BY_FACTOR)


def every_option() -> type[Settings]:
    """Return one model that has every method's options, and so can be given to any method.

    The keys come in the order that `for_overview` gives their methods.
    """
    models = dict.fromkeys(METHODS[name].options for name in for_overview(METHODS))
    inherited = {parent for model in models for parent in model.__mro__[1:]}
    bases = [model for model in models if model not in inherited]
    # Pydantic lists the fields of the last base first.
    combined = create_model("MethodOptions", __base__=tuple(reversed(bases)))
    _refuse_repeated_keys(combined)
    return combined


def _refuse_repeated_keys(table: type[Settings]) -> None:
    """Raise if two models declare one key, since one's default would silently serve both."""
    for key in table.model_fields:
        owners = [model.__name__ for model in table.__mro__ if key in get_annotations(model)]
        if len(owners) > 1:
            raise TypeError(
                f"{' and '.join(owners)} both declare {key}. Rename it, or share a base."
            )


def name_and_side(segmentation: str) -> tuple[str, str | None]:
    """Split a segmentation's name into its method and the wall side that it was cut by.

    >>> name_and_side("changepoint_external"), name_and_side("by_joint")
    (('changepoint', 'external'), ('by_joint', None))
    """
    name, _, side = segmentation.rpartition("_")
    is_by_side = side in ("internal", "external") and not is_by_factor(segmentation)
    return (name, side) if is_by_side else (segmentation, None)


def method_of(segmentation: str) -> Method:
    """Return a segmentation's method. A stored result may hold one that is not registered here."""
    name, _ = name_and_side(segmentation)
    title = name.replace("_", " ").capitalize() if is_by_factor(name) else name
    return METHODS.get(name) or Method(fixed.whole, title=title, follows="layout")


def without_sides(segmentations: Iterable[str]) -> list[str]:
    """Leave out the segmentations that were cut by one wall side alone."""
    return [name for name in segmentations if name_and_side(name)[1] is None]


def by_soil(segmentations: Iterable[str]) -> list[str]:
    """Keep the segmentations that follow the soil."""
    return [name for name in segmentations if method_of(name).needs == "soil"]


def for_worst_spots(segmentations: Iterable[str]) -> list[str]:
    """Order methods by how sharply they point at bad stretches, best first."""
    names = without_sides(segmentations)
    return sorted(names, key=lambda name: -method_of(name).priority.worst_spots)


def for_overview(segmentations: Iterable[str]) -> list[str]:
    """Order methods by how well they picture the whole line, best first."""
    names = without_sides(segmentations)
    return sorted(names, key=lambda name: -method_of(name).priority.overview)
