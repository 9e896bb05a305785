"""Each burst model against laboratory tests, and the model error of the preset ``measured``."""

import numpy as np
import pandas as pd

from geocorr.reliability.burst import MODELS, MODIFIED_B31G_2012
from geocorr.reliability.flaws import Flaws
from geocorr.reliability.model_error import fit_error, strength_loss

from common import REAL_DATA

_Z_90 = 1.645


def read_tests():
    """Return the intact pipes and the single axial defects."""
    tests = pd.read_csv(REAL_DATA / "reference" / "burst_tests.csv")
    return tests[tests["kind"].isin(("intact", "natural", "machined"))]


def ratios_and_losses(tests, model):
    flaws = Flaws.of(
        depth=tests["depth_mm"] / tests["wall_mm"],
        length=tests["length_mm"],
        width=tests["width_mm"].fillna(tests["length_mm"]),
        diameter=tests["diameter_mm"],
        wall=tests["wall_mm"],
        smys=tests["yield_mpa"],
        smts=tests["tensile_mpa"],
        maop=1,
    )
    loss = np.where(tests["kind"] == "intact", 0, np.maximum(strength_loss(model, flaws), 1e-6))
    return tests["burst_mpa"].to_numpy() / model(flaws), loss


def held_out_coverage(ratio, loss, sources):
    """Return the share of tests within the 90% interval of a fit that lacks their source."""
    n_within = 0
    for source in np.unique(sources):
        held = sources == source
        mean, sd = fit_error(ratio[~held], loss[~held]).mean_and_sd(loss[held])
        n_within += np.sum(np.abs(np.log(ratio[held]) - mean) <= _Z_90 * sd)
    return n_within / len(ratio)


def main():
    tests = read_tests()
    print("| Model | Natural | Machined | Intact | Burst below it | Within 90% | Fit |")
    for name, model in (MODELS | {"modified_b31g_2012": MODIFIED_B31G_2012}).items():
        ratio, loss = ratios_and_losses(tests, model)
        by_kind = [ratio[tests["kind"] == kind] for kind in ("natural", "machined", "intact")]
        cells = [f"{part.mean():.2f} / {part.std(ddof=1) / part.mean():.2f}" for part in by_kind]
        cells.append(f"{np.mean(ratio[loss > 0] < 1):.0%}")
        cells.append(f"{held_out_coverage(ratio, loss, tests['source'].to_numpy()):.0%}")
        cells.append(", ".join(f"{value:.3f}" for value in fit_error(ratio, loss)))
        print(f"| `{name}` | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
