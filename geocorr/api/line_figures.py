"""What a network's ranking needs to know of one line."""

from pathlib import Path

from geocorr.export.stored import layer_names, select
from geocorr.schema.layers import SEGMENTS, methods_in
from geocorr.segmentation.registry import for_overview

_QUERY = """
SELECT
    name,
    length_m,
    inspected_m,
    (SELECT count(*) FROM defects) AS n_defects,
    (SELECT count(*) FROM digs) AS n_digs,
    {n_immediate} AS n_immediate,
    {n_doubts} AS n_doubts,
    (SELECT count(*) FROM notes WHERE level = 'warning') AS n_warnings,
    (SELECT total(inspected_m) FROM {segments} WHERE status = 'above target') AS above_target_m,
    (SELECT max(pf_upper) FROM kilometres) AS worst_km_pf
FROM centreline
"""


def line_figures(result: Path) -> dict[str, object]:
    """Return a stored result's columns of the ``lines`` table, without loading its defects."""
    names = layer_names(result)
    method = for_overview(methods_in(names))[0]
    n_doubts = "(SELECT count(*) FROM doubts)" if "doubts" in names else "NULL"
    has_basis = "basis" in select(result, "SELECT * FROM digs LIMIT 0")
    n_immediate = "(SELECT count(*) FROM digs WHERE basis = 'immediate')" if has_basis else "NULL"
    query = _QUERY.format(segments=SEGMENTS + method, n_doubts=n_doubts, n_immediate=n_immediate)
    figures = select(result, query)
    return figures.iloc[0].to_dict()
