import numpy as np
import pytest

from rentlab.rent_control import Landlord, Rehabilitation


@pytest.fixture(scope="session")
def landlords():
    """Seeded draws that vary every parameter over one or two orders of magnitude."""
    rng = np.random.default_rng(0)

    def spread(low, high):
        return low * (high / low) ** rng.random()

    def landlord(rehabilitates):
        depreciation, interest, slope = spread(0.004, 0.25), spread(0.008, 0.2), spread(0.02, 0.2)
        dearest = slope / (depreciation + interest)  # no unit of quality is worth more
        cost = dearest * rng.uniform(0.02, 0.9)
        works = Rehabilitation(cost, cost * (1 - spread(0.003, 1)))
        return Landlord(
            dearest * 1.1 * rng.random() ** 2,
            depreciation,
            interest,
            spread(0.5, 45),
            works if rehabilitates else None,
            maintenance_efficiency=spread(0.04, 1.0),
            rent_slope=slope,
            rent_curvature=spread(0.001, 0.03),
        )

    return [landlord(n % 2) for n in range(400)]
