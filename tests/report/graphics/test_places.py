import pytest
import shapely
from helpers.grounds import flat_grid

from terracell.core.errors import InputError
from terracell.core.site.site import Coordinates, Feature
from terracell.report.graphics.places import line_of, sight_of, wants_street_view

FEATURES = (
    Feature("cut line", shapely.MultiLineString([[(0, 0), (20, 5)], [(20, 5), (40, 40)]])),
    Feature("wood", shapely.box(0, 0, 9, 9)),
)
SITE = flat_grid(5, 5, features=FEATURES)[0]


@pytest.mark.parametrize(
    "text",
    [
        "10.5, 20; 40, -3",
        "10.5,20;40,-3;",
        "10,5 20; 40 −3",
        "10,5, 20; 40, -3",
        "10.5, 20, 40, -3",
        "10.5,20,0 to 40,-3,0",
        "{10.5, 20, 7}; {40, -3, 7}",
    ],
)
def test_points_are_read_however_they_are_written(text):
    assert line_of(text, SITE).tolist() == [[10.5, 20], [40, -3]]


def test_points_are_in_the_sites_own_unit_and_a_feature_gives_its_polyline():
    feet = flat_grid(5, 5, coordinates=Coordinates("feet", 0.3048))[0]
    assert line_of("0, 0; 100, 0", feet)[1, 0] == pytest.approx(30.48)
    assert line_of("Cut Line", SITE).tolist() == [[0, 0], [20, 5], [40, 40]]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("10,5 20,5", "only one point"),
        ("10, 20; 10, 20", "only one point"),
        ("10, 20; 30", "not a line"),
        ("10,5,20,5; 30,5,40,5", "not a line"),
        ("cut lien", "Did you mean 'cut line'"),
        ("wood", "has 0 lines"),
        ("500, 500; 600, 600", "from 0, 0 to 50, 50"),
    ],
)
def test_what_is_no_line_over_the_site_is_refused(text, said):
    with pytest.raises(InputError, match=said):
        line_of(text, SITE)


def test_a_street_view_is_asked_for_by_a_yes_or_by_its_points():
    texts = ("", "no", "Yes", "True", "cut line")
    assert list(map(wants_street_view, texts)) == [False, False, True, True, True]
    assert sight_of("yes", SITE) is None
    assert sight_of("cut line", SITE).tolist() == [[0, 0], [40, 40]]
