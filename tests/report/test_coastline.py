from shapely import Point, Polygon

from pgdae_pipeline.report.coastline import coast_around


def is_land(coast, longitude, latitude):
    def within(rings):
        return any(Polygon(ring).contains(Point(longitude, latitude)) for ring in rings)

    return within(coast["land"]) and not within(coast["water"])


def test_sao_paulo_is_on_land_and_the_tupi_field_at_sea():
    coast = coast_around(-47, -26, -40, -20)
    assert is_land(coast, -46.6, -23.55)
    assert not is_land(coast, -42.8, -25.4)


def test_an_inland_sea_is_water():
    coast = coast_around(49, 38, 53, 42)
    assert is_land(coast, 47, 40)
    assert not is_land(coast, 51, 40)


def test_the_open_ocean_has_no_land():
    assert coast_around(-140, -50, -139, -49) == {"land": [], "water": []}
