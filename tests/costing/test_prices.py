"""Given polynomials, fitted surfaces and several carriers."""

import numpy as np
import pytest
from pydantic import ValidationError

from haulplan.config.common.cache import cache_folder
from haulplan.config.schema.tariffs import TariffSettings
from haulplan.costing.load import load_tariff
from haulplan.costing.surface import fitting

KM, T = np.arange(5, 65, 5), np.arange(2, 26, 2)
STEEL = {
    "scale": 12.5,
    "distance_km": [5, 50],
    "load_t": [1, 24],
    "pieces": [
        {
            "up_to_t": 12,
            "coefficients": [
                [0.38462, 3.1578e-2, -9.509e-6, -6.34e-7],
                [0.4596, -8.3914e-4, 9.865e-6, 6.576e-7],
                [2.442e-3, 2.127e-4, -2.5e-6, -1.67e-7],
                [-4.78e-4, -1.48e-5, 1.742e-7, 1.16e-8],
            ],
        },
        {
            "up_to_t": 24,
            "coefficients": [
                [9.8341, 0.56366, -1.2084e-3, -8.06e-5],
                [-1.0144, -0.091353, 2.1331e-4, 1.42e-5],
                [0.068, 4.997e-3, -1.17e-5, -7.7e-7],
                [-1.07e-3, -8.7e-5, 2.032e-7, 1.36e-8],
            ],
        },
    ],
}


def steel(**settings):
    return load_tariff(TariffSettings(polynomial=STEEL, **settings))


def linear(km, t):
    return 40 + 0.5 * km + 2 * t + 0.07 * km * t


def grid(price, distances=KM, loads=T):
    rows = [["km \\ t", *loads], *([km, *(price(km, t) for t in loads)] for km in distances)]
    text = "\n".join(",".join(map(str, row)) for row in rows)
    return text.replace("None", "")


def assert_near(tariff, price, distances, loads, rel):
    """Everywhere inside the table, not only at its points."""
    km, t = np.meshgrid(*(np.linspace(side[0], side[-1], 97) for side in (distances, loads)))
    assert np.abs(tariff.price(km, t) / price(km, t) - 1).max() < rel


@pytest.mark.parametrize(
    ("loads", "distances", "printed"),
    [
        ([27, 3, 1, 39, 43, 22, 23, 7, 50], [55, 28, 90, 85, 97, 64, 63, 89, 34], 2072),
        ([27, 3, 8, 22, 45, 43, 17, 50], [55, 28, 90, 49, 76, 71, 37, 34], 1768),
    ],
)
def test_the_papers_consignments_cost_what_it_prints(loads, distances, printed):
    assert steel().price(distances, loads).sum() == pytest.approx(printed, rel=0.002)


def test_a_price_holds_below_the_table_and_scales_above_it():
    price = steel().price
    assert price(0, 0.2) == price(5, 1)
    assert price(100, 72) == pytest.approx(6 * price(50, 24))
    assert price(100, 7) == pytest.approx(2 * price(50, 7))
    assert price(np.inf, 7) == np.inf
    assert steel(factor=1.08).price(20, 7) == pytest.approx(1.08 * price(20, 7))


def test_many_prices_at_once_are_those_of_one_at_a_time():
    km, t = np.random.default_rng(0).uniform(0, 70, (2, 200, 200))
    price = steel().price
    assert price(km, t)[::40, 7].tolist() == list(map(price, km[::40, 7], t[::40, 7]))


def test_a_negative_surface_is_held_at_zero_with_a_warning():
    pieces = [{"up_to_t": 24, "coefficients": [[-10, 1]]}]
    tariff = load_tariff(TariffSettings(polynomial={**STEEL, "pieces": pieces}))
    assert tariff.price(6, 5) == 0
    assert "negative, to -62.50 at 5 km" in tariff.warnings[0]


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"polynomial": STEEL, "tables": ["a.csv"]},
        {"polynomial": STEEL, "pricing": "bands"},
        {"polynomial": {**STEEL, "pieces": STEEL["pieces"][:1]}},
        {"polynomial": {**STEEL, "pieces": STEEL["pieces"][::-1]}},
        {"polynomial": {**STEEL, "distance_km": [50, 5]}},
        {"tables": ["a.csv"], "pricing": "bands", "degree": 2},
    ],
)
def test_settings_that_contradict_themselves_are_refused(settings):
    with pytest.raises(ValidationError):
        TariffSettings(**settings)


def test_cross_validation_finds_the_degrees_and_does_not_follow_noise(tariff):
    assert tariff(grid(linear)).fit.description == "degree 1 in distance and 1 in load"
    random = np.random.default_rng(0)
    noisy = tariff(grid(lambda km, t: linear(km, t) * random.normal(1, 0.01)))
    assert_near(noisy, linear, KM, T, 0.01)
    assert noisy.fit.mean_error > 0.005


def test_a_step_to_a_larger_truck_becomes_a_break(tariff):
    fitted = tariff(grid(lambda km, t: linear(km, t) + 60 * (t > 10)))
    assert fitted.fit.max_error < 1e-9
    assert fitted.fit.description.startswith("2 pieces") and "up to 10 t" in fitted.fit.description
    assert fitted.price(20, 11) == pytest.approx(linear(20, 11) + 30)


def test_the_papers_surface_comes_back_from_its_table(tariff):
    price = steel().price
    text = grid(lambda km, t: float(price(km, t)), range(5, 55, 5), range(1, 25))
    assert tariff(text, degree=3, breaks_t=[12]).fit.max_error < 1e-9
    assert tariff(text).fit.max_error < 0.005


@pytest.mark.parametrize(
    ("distances", "loads"),
    [
        ([50], [10, 20]),
        ([10, 50], [5, 20]),
        ([10, 30, 50], [5, 10, 20]),
        ([9, 20, 40, 80], [5, 20]),
    ],
)
def test_a_tiny_table_is_matched(tariff, distances, loads):
    fitted = tariff(grid(lambda km, t: round(30 + km**0.8 * t**0.7), distances, loads))
    assert fitted.fit.max_error < 0.005


def test_a_single_price_scales_like_any_table(tariff):
    one = tariff("distance_km,load_t,price\n50,10,100\n")
    assert one.price([20, 100], [5, 20]) == pytest.approx([100, 400])


def test_steps_that_double_do_not_let_the_surface_swing_between_them(tariff):
    def tapering(km, t):
        return 50 + 3 * km**0.7 * t**0.6

    distances, loads = [5, 10, 20, 50, 100, 200, 500, 1000], [0.5, 1, 2, 5, 10, 24]
    text = grid(lambda km, t: round(tapering(km, t)), distances, loads)
    assert_near(tariff(text), tapering, distances, loads, 0.05)
    assert "oscillates between" in " ".join(tariff(text, degree=7, breaks_t=[]).warnings)


def test_a_mistyped_price_is_pointed_out(tariff):
    fitted = tariff(grid(lambda km, t: linear(km, t) * (10 if (km, t) == (30, 12) else 1)))
    assert "row 7, column G: The price 1,042 is far from" in fitted.warnings[0]
    assert "30 km and 12 t" in fitted.warnings[1]


def test_a_missing_corner_and_scattered_invoices_are_fitted(tariff):
    assert_near(
        tariff(grid(lambda km, t: linear(km, t) if km + t < 64 else None)), linear, KM, T, 1e-6
    )
    points = np.random.default_rng(0).uniform([5, 2], [60, 24], (80, 2)).round(1)
    rows = "".join(f"{km},{t},{linear(km, t):.2f}\n" for km, t in points)
    assert_near(tariff("distance_km,load_t,price\n" + rows), linear, [10, 55], [4, 22], 0.001)


def test_a_surface_over_rates_per_tonne_grows_with_the_load_and_keeps_the_minimum(tariff):
    text = "km,price per t\n" + "".join(f"{km},{4 + km / 10}\n" for km in KM)
    fitted = tariff(text, table={"minimum": 50})
    assert fitted.price(30, [1, 8, 24, 40]) == pytest.approx([50, 56, 168, 280])


@pytest.mark.parametrize("pricing", ["surface", "bands"])
def test_a_gap_in_the_dear_carriers_table_does_not_make_the_mean_drop(tariff, pricing):
    dear = grid(lambda km, t: None if (km, t) == (30, 12) or km > 40 else 1.5 * linear(km, t))
    mean = tariff(grid(linear), dear, pricing=pricing)
    assert mean.price(KM[:, None], T) == pytest.approx(1.25 * linear(KM[:, None], T))


@pytest.mark.parametrize("pricing", ["surface", "bands"])
def test_nor_does_the_end_of_its_shorter_table(tariff, pricing):
    mean = tariff(grid(linear), grid(lambda km, t: 1.5 * linear(km, t), KM[:6]), pricing=pricing)
    assert mean.price(KM[:, None], T) == pytest.approx(1.25 * linear(KM[:, None], T))
    assert mean.price(120, 48) == pytest.approx(4 * 1.25 * linear(60, 24))


def test_grids_that_differ_are_averaged_where_they_are(tariff):
    other = grid(lambda km, t: 1.2 * linear(km, t), [8, 16, 32, 48], [3, 9, 15, 21])
    assert_near(tariff(grid(linear), other), lambda km, t: 1.1 * linear(km, t), KM, T, 1e-6)
    invoices = tariff(grid(linear), other, pricing="bands")
    assert invoices.price(17, 9.5) == pytest.approx((linear(20, 10) + 1.2 * linear(32, 15)) / 2)


@pytest.mark.parametrize("pricing", ["surface", "bands"])
def test_the_cheapest_carrier_that_quotes_takes_the_trip(tariff, pricing):
    local = grid(lambda km, t: None if t == 24 else 2 * km, KM[:8])
    cheapest = tariff(local, grid(lambda km, t: 30 + km), pricing=pricing, carriers="cheapest")
    trips = [(10, 4), (40, 4), (10, 24)]
    assert [cheapest.carrier(*trip) for trip in trips] == ["a", "b", "b"]
    assert [cheapest.price(*trip) for trip in trips] == pytest.approx([20, 70, 40])
    assert tariff(local, pricing=pricing).carrier(10, 4) is None


def test_a_price_scaled_past_its_table_yields_to_a_quote(tariff):
    short, long = grid(lambda km, t: km, KM[:4]), grid(lambda km, t: 2 * km)
    cheapest = tariff(short, long, pricing="bands", carriers="cheapest")
    assert [cheapest.carrier(km, 4) for km in (20, 40, 100)] == ["a", "b", "a"]


def test_one_list_may_hold_several_carriers(tariff):
    text = "carrier,km,t,price\nAda,50,20,100\nAda,100,20,300\nBo,100,20,200\n"
    cheapest = tariff(text, pricing="bands", carriers="cheapest")
    assert [cheapest.carrier(km, 9) for km in (40, 80)] == ["Ada", "Bo"]


def test_a_fit_is_cached_by_content_and_rebuilt_if_damaged(tariff, tmp_path, monkeypatch):
    monkeypatch.setenv("HAULPLAN_CACHE_DIR", str(tmp_path / "cache"))
    fits, fit = [], fitting._fit
    monkeypatch.setattr(fitting, "_fit", lambda *arguments: fits.append(1) or fit(*arguments))
    text = grid(lambda km, t: round(linear(km, t) + 60 * (t > 10)))
    price = tariff(text).price(33, 11)
    assert (tariff(text).price(33, 11), len(fits)) == (price, 1)
    (entry,) = (cache_folder() / "tariffs").iterdir()
    entry.write_bytes(entry.read_bytes()[:-9])
    assert (tariff(text).price(33, 11), len(fits)) == (price, 2)
    assert tariff(text, degree=0).price(33, 11) != price
    assert tariff(grid(linear)).price(33, 11) != price
