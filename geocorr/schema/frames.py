"""The frames that pass between steps, in the order of the flow.

A step checks each frame that it hands on, and makes a new frame to add a column. A column that
reaches the result has its type and meaning in ``layers.toml``; the others have them here.
"""

from geocorr.schema.contract import Frame

# Read and place. These frames are indexed by the row's number in the user's file.

LISTING_ROWS = Frame(
    "a listing's rows",
    layer="defects",
    complete=("kind", "label", "cluster", "is_loss", "noted_repair", "starts_joint", "lost_data"),
    nullable=(
        "odometer_m", "edge", "side", "depth_pct", "depth_mm", "length_mm", "width_mm",
        "clock_deg", "wall_mm", "smys_mpa", "smts_mpa", "problem", "joint_name",
        "nearby_wall_mm", "nearby_smys_mpa", "unclear_note",
    ),
    optional=(
        "id_key", "cluster_key", "unread_wall_mm", "unread_smys_mpa", "depth_tolerance_pct",
        "added_tolerance_pct", "length_tolerance_mm", "seam_deg", "to_seam_mm", "height_m",
        "says_seam", "says_girth_weld", "says_dent", "says_ovality", "says_loss", "says_crossing",
        "says_deeper",
    ),
    working={
        "label": "text: What the listing calls the row",
        "cluster": "bool: The row stands for several defects",
        "edge": "text: start or end, for a feature given by two rows",
        "is_loss": "bool: The row is, or may be, metal loss",
        "noted_repair": "bool: The row's own text says that it was repaired",
        "depth_mm": "real: Depth, where the listing gives a length and not a share of the wall",
        "problem": "text: Why a metal-loss row cannot be assessed",
        "unclear_note": "text: Words of the row that may or may not tell of a repair",
        "starts_joint": "bool: The row is a girth weld, or stands where a joint starts",
        "lost_data": "bool: The row says that the tool recorded nothing there",
        "nearby_wall_mm": "real: For a row with no wall, the thinner of the nearest on each side",
        "nearby_smys_mpa": "real: The same for the steel",
        "unread_wall_mm": "real: The wall by a column whose header is not understood",
        "unread_smys_mpa": "real: The same for the steel",
        "id_key": "text: The vendor's number for the row",
        "cluster_key": "text: The vendor's number for the row's cluster",
        "added_tolerance_pct": "real: What the vendor added to the depth, in a column of the sum",
        "seam_deg": "real: Position of the joint's seam round the pipe",
        "height_m": "real: Elevation",
        "says_seam": "bool: The row's text puts it on the seam",
        "says_girth_weld": "bool: The row's text puts it on a girth weld",
        "says_dent": "bool: The row's text names a dent",
        "says_ovality": "bool: The row's text names an ovality",
        "says_loss": "bool: The row's text names metal loss or a gouge",
        "says_deeper": "bool: The depth is written as a lower bound, such as >80",
        "says_crossing": "bool: The row's text names the crossing of another pipeline",
    },
)  # fmt: skip

FEATURES = LISTING_ROWS.extended(
    "a run's features",
    complete=("along_m", "chainage_m"),
    working={"along_m": "real: The odometer, or the chainage in a listing with only coordinates"},
)

PLACED_DEFECTS = FEATURES.extended(
    "placed defects",
    complete=(
        "depth_pct", "length_mm", "wall_mm", "diameter_mm", "smys_mpa", "smts_mpa", "maop_mpa",
        "design_factor", "repaired", "counted", "joint", "pressure_mpa",
    ),
    optional=("has_listed_steel", "cluster_row", "can_leak", "vendor_effective_mpa"),
    working={
        "has_listed_steel": "bool: The steel is the listing's own",
        "cluster_row": "int: The row of the listed cluster that stands for it",
        "can_leak": "bool: Repaired, and still able to corrode through from the inside",
    },
    sorted_by="chainage_m",
)  # fmt: skip

# Assess and segment.

ASSESSED_DEFECTS = PLACED_DEFECTS.extended(
    "assessed defects",
    complete=("burst_mpa", "in_range", "pf", "pf_leak", "pf_burst", "pf_rupture", "pf_sound"),
    nullable=("dimension_class", "erf", "beta"),
    optional=(
        "group_id",
        "group_depth_pct",
        "group_length_mm",
        "group_width_mm",
        "depth_bias_pct",
        "reported_depth_pct",
        "is_measured",
    ),
    working={"is_measured": "bool: Its depth was measured in the ditch"},
)

DEFECTS_TO_CUT = Frame(
    "the defects that a segmentation method is given",
    layer="defects",
    complete=("chainage_m", "kind", "joint", "depth_pct", "length_mm", "hazard", "girth_m"),
    nullable=("side", "width_mm", "around_m"),
    working={
        "hazard": "real: -ln(1 - Pf), or 0 if repaired or not counted",
        "girth_m": "real: Distance all the way round the pipe",
        "around_m": "real: Distance round the pipe from its top",
    },
    sorted_by="chainage_m",
)

SEGMENT_ROWS = Frame(
    "segments",
    layer="segments",
    complete=(
        "segment_id", "from_m", "to_m", "length_m", "inspected_m", "hca_m", "n_defects",
        "n_repaired", "target_per_km", "status", "maop_mpa",
    ),
    nullable=(
        "soil", "max_depth_pct", "mean_depth_pct", "mean_length_mm", "mean_width_mm", "pf_lower",
        "pf", "pf_upper", "pf_per_km", "pf_leak", "pf_burst", "pf_rupture", "pf_sound", "beta",
        "rank", "max_pressure_mpa", "pf_independent", "pf_eq8", "pf_eq10", "pf_rice",
    ),
    optional=("side_defects", "side_pf_lower", "side_pf", "side_pf_upper"),
    sorted_by="from_m",
)  # fmt: skip

# Look ahead and plan. A frame of columns for the defects has one row for each, in their order.

DEFECT_PAIRS = Frame(
    "the defects of two runs, paired",
    layer="defect_matches",
    complete=("old", "new", "status", "chainage_m"),
    nullable=(
        "confidence", "defect_id", "source_row", "odometer_m", "depth_pct", "previous_source_row",
        "previous_odometer_m", "previous_depth_pct",
    ),
    working={
        "old": "int: The defect's place among those of the run before; -1 if it is not there",
        "new": "int: The same for the latest run",
    },
)  # fmt: skip

MATCH_COLUMNS = Frame(
    "what the run before shows of each defect",
    layer="defects",
    optional=("match", "match_confidence", "previous_depth_pct", "measured_rate_mm_yr"),
)

OUTLOOK_COLUMNS = Frame(
    "each defect's outlook",
    layer="defects",
    complete=("critical_depth_pct",),
    optional=(
        "rate_mm_yr",
        "rate_sd_mm_yr",
        "rate_high_mm_yr",
        "slowest_mm_yr",
        "fastest_mm_yr",
        "pf_final",
        "pf_final_high",
        "pf_as_of",
        "leak_per_year",
        "burst_per_year",
    ),
)

FORECAST_SEGMENTS = SEGMENT_ROWS.extended(
    "segments with a forecast", nullable=("crosses_year", "crosses_year_high")
)

FINDINGS = Frame(
    "the defects and other findings, with their repair criteria",
    layer="defects",
    complete=(
        "source_row", "chainage_m", "is_open", "is_immediate_alone", "reach_from_m", "reach_to_m",
        "has_fixed_period",
    ),
    nullable=(
        "defect_id", "odometer_m", "side", "clock_deg", "depth_pct", "length_mm", "joint_name",
        "response", "criterion", "reason", "due_years", "reduced_pressure_mpa", "ratio",
        "rule_depth_pct", "rule_burst_mpa", "burst_effective_mpa",
    ),
    working={
        "is_open": "bool: Not repaired, or still able to leak through its repair",
        "is_immediate_alone": "bool: Immediate even with no tolerance and no neighbours",
        "has_fixed_period": "bool: A rule sets a period for its repair, which no new run restarts",
        "reach_from_m": "real: Chainage of the first finding that must be repaired with it",
        "reach_to_m": "real: The same for the last",
        "reason": "text: The condition that it meets, in plain words",
        "due_years": "real: Its deadline, in years from the inspection",
        "reduced_pressure_mpa": "real: For an immediate condition, the pressure to hold",
        "ratio": "real: The rules' failure pressure over the pressure that it must bear",
    },
    sorted_by="chainage_m",
)  # fmt: skip

PLANNED_DEFECTS = ASSESSED_DEFECTS.extended(
    "defects with their repair criteria and digs",
    nullable=(
        "response", "criterion", "rule_depth_pct", "rule_burst_mpa", "burst_effective_mpa",
        "dig_id",
    ),
)  # fmt: skip

DIGS = Frame(
    "digs",
    layer="digs",
    complete=(
        "dig_id", "year", "due_years", "basis", "committed", "overdue", "from_m", "to_m",
        "n_defects", "reason", "hca_m", "source_row", "chainage_m", "has_fixed_period",
    ),
    nullable=(
        "due", "reduced_pressure_mpa", "pf", "defect_id", "criterion", "odometer_m", "side",
        "clock_deg", "depth_pct", "length_mm", "joint_name",
    ),
    optional=(
        "weld_name", "weld_odometer_m", "weld_offset_m", "marker_name", "marker_odometer_m",
        "marker_offset_m",
    ),
    sorted_by="due_years",
)  # fmt: skip

# Consequence. What is known depends on the layers and costs that the project gives.

_RISKS = ("risk_buildings", "risk_people", "risk_cost", "risk")

RISK_COLUMNS = Frame(
    "each defect's exposure and risk",
    layer="defects",
    optional=("pir_m", "location_class", "buildings_exposed", "people_exposed", *_RISKS),
)

RISK_SEGMENTS = FORECAST_SEGMENTS.extended(
    "segments with risk",
    nullable=("risk", "consequence", "risk_per_km", "risk_rank"),
    optional=_RISKS,
)

RISK_DIGS = DIGS.extended("digs with risk", complete=("risk", "risk_rank"))

# Screening, which takes the place of everything after placing.

SCREENED_SEGMENTS = Frame(
    "screened segments",
    layer="segments_screening",
    complete=(
        "segment_id", "from_m", "to_m", "length_m", "hca_m", "rank", "basis", "pf", "pf_per_km",
        "pf_per_flaw", "remaining_wall_mm", "burst_mpa",
    ),
    nullable=("soil",),
    optional=("flaws_per_km", "external_loss_mm", "internal_loss_mm"),
    sorted_by="from_m",
)  # fmt: skip
