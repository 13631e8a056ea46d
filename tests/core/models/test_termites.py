import numpy as np
import pytest
import shapely
from helpers.automata import HOUSE, SHOP, STREET, begin, grid, run
from helpers.grounds import site_of
from scipy import ndimage

from terracell.core import InputError
from terracell.core.site.site import Feature
from terracell.meshes.cells.kinds import make_cells

CLUMP = {"rule": "B/S0+", "seeds": "centre", "seed size": 6, "frames": 0}


def termites(**settings):
    return "termites", {name.replace("_", " "): value for name, value in settings.items()}


def misfit(use, target):
    built, box = (use >= 0).reshape(25, 25).astype(float), np.ones((5, 5))
    sums = (ndimage.convolve(grid, box, mode="constant") for grid in (built, np.ones((25, 25))))
    return np.sqrt(np.mean((next(sums) / next(sums) - target) ** 2))


@pytest.mark.parametrize("kind", ["grid", "hex", "voronoi"])
def test_termites_keep_the_count_in_every_frame_as_they_spread_a_clump(kind):
    site = site_of("flat", 250, 250, 10)
    result = run((site, make_cells(site, kind, 10)), CLUMP, termites(target_density=0.1, frames=80))
    assert len({int((use == HOUSE).sum()) for use in result.history}) == 1
    assert result.plan.condition("local density").max() < 50


def test_no_frame_takes_the_plan_further_from_its_target():
    result = run(grid(25), CLUMP, termites(target_density=169 / 625, frames=150))
    misfits = [misfit(use, 169 / 625) for use in result.history]
    assert (np.diff(misfits) <= 1e-12).all()
    assert misfits[-1] < 0.05 < 0.3 < misfits[0]
    assert result.stages[1].figures["density_misfit"] == pytest.approx(misfits[-1], abs=1e-4)


def test_a_surplus_that_must_be_kept_is_spread_evenly_and_reported():
    result = run(grid(25), CLUMP, termites(target_density=0.05, frames=150))
    assert result.plan.built[result.plan.cells.on_rim].mean() == pytest.approx(0.27, abs=0.12)
    assert "27% built and the target averages 5%" in result.warnings[0]


def test_buildings_left_over_are_removed_when_the_count_may_fall():
    full = {"rule": "B0+/S0+", "frames": 1}
    plan = run(grid(25), full, termites(target_density=0.3, keep_count="no", patience=10)).plan
    assert plan.built.mean() == pytest.approx(0.3, abs=0.03)


def test_the_target_follows_a_condition():
    site = site_of(lambda x, y: y / 10, 250, 250, 10)
    stage = termites(target_density=0.7, varies_with="elevation", target_at_highest=0.1, frames=150)
    start = {"rule": "B/S0+", "start density": 0.4, "frames": 0}
    built = run((site, make_cells(site, "grid", 10)), start, stage).plan.built
    assert built.reshape(5, -1).mean(axis=1) == pytest.approx(
        [0.65, 0.52, 0.4, 0.28, 0.15], abs=0.05
    )


def test_a_building_takes_its_use_and_storeys_along_and_keeps_off_streets():
    road = Feature("road", shapely.LineString([(0, 25), (250, 25)]), use="street")
    start = {**CLUMP, "seeds": "30% 50%; shop: 70% 50%", "seed size": 3}
    stages = start, ("storey rules", {"rule": "extrude", "uses": "shop"}), termites(frames=60)
    result = run(grid(25, features=(road,)), *stages)
    plan = result.plan
    assert result.stages[2].figures["moves"] > 20
    assert [plan.storeys()[plan.use == use].tolist() for use in (HOUSE, SHOP)] == [
        [1] * 49,
        [8] * 49,
    ]
    assert (plan.use[50:75] == STREET).all()


def test_only_the_uses_named_move():
    result = run(
        grid(25), {**CLUMP, "seeds": "20% 50%; shop: 80% 50%"}, termites(uses="shop", frames=30)
    )
    before, after = result.stages[0].stage.plan.use, result.plan.use
    assert np.array_equal(before == HOUSE, after == HOUSE)
    assert not np.array_equal(before == SHOP, after == SHOP)


def test_a_built_use_cannot_be_vacant():
    with pytest.raises(InputError, match="'shop' is built"):
        begin(grid(5), termites(vacant="shop"))
