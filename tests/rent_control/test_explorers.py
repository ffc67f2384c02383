import numpy as np
import pytest

from rentlab.rent_control import Landlord, Rehabilitation, compare, explorers


@pytest.mark.parametrize(
    ("cost", "rehab", "region"),
    [
        (0.02, 0.0, "demolish, 1-2"),
        (0.1, 0.0, "demolish, 3"),
        (0.3, 0.0, "demolish, 4+"),
        (0.6, 0.0, "steady"),
        (0.8, 0.0, "no building"),
        (0.2, 0.25, "rehabilitate"),
    ],
)
def test_both_explorers_show_the_library_s_answer(cost, rehab, region):
    both = compare(Landlord(cost, rehabilitation=Rehabilitation() if rehab else None))
    settings = cost, 10.0, 3.0, 3.75, 0.045**0.5, rehab
    paths = explorers.phase_plane(*settings)
    regions = explorers.program_map(*settings, np.array([0.5, cost]), np.array([10.0, 4.0]))
    assert [paths.loss, regions.loss, regions.losses[0, 1]] == pytest.approx(
        [100 * both.relative_loss] * 3
    )
    assert explorers.REGIONS[int(regions.region[0, 1])] == region
    drawn, path = np.isfinite(paths.quality), both.controlled.path(150, 16)
    np.testing.assert_allclose(paths.quality[drawn], path["quality"], atol=1e-12)
    np.testing.assert_allclose(paths.spending[drawn], 100 * path["maintenance"], atol=1e-12)
