import numpy as np
import pytest
from helpers.grounds import flat_grid
from scipy import ndimage

from terracell.core.site.patches import patch_outlines, patch_sizes, patches


@pytest.mark.parametrize("share", [0, 0.3, 0.6, 1])
def test_patches_are_the_regions_that_an_image_labeller_finds_largest_first(share):
    cells, chosen = flat_grid(12, 15)[1], np.random.default_rng(3).random(180) < share
    labels, count = ndimage.label(chosen.reshape(12, 15))
    sizes, patch = np.bincount(labels.ravel()), patches(cells.neighbours("edge"), chosen)
    assert patch.max() + 1 == count
    assert (patch_sizes(patch) == sizes[labels.ravel()] * chosen).all()
    areas = [outline.area / 100 for outline in patch_outlines(cells, patch)]
    assert areas == sorted(sizes[1:], reverse=True)
