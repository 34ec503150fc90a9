"""A truck whose size is not given never passes a low bridge in silence."""

import pytest

from haulplan.flows import plan_day
from haulplan.routing.explain.unchecked import unchecked_limits
from haulplan.routing.model.profile import Profile
from tests.flows.days import FILES, write_day
from tests.routing.maps import short_cut

EDGES = """from,to,length_km,max_height_m,oneway
a,b,10,{out},yes
b,a,10,{back},yes
a,b,15,,
b,c,10,,
c,d,30,,
"""


def warnings_of(folder, out="", back="", edit=("", "")):
    path = write_day(folder, edges=EDGES.format(out=out, back=back))
    path.write_text(FILES["scenario.yaml"].replace(*edit))
    return plan_day(path).plan.warnings


@pytest.mark.parametrize("leg", ["out", "back"])
def test_the_plan_names_the_limit_and_the_missing_key(tmp_path, leg):
    (warning,) = warnings_of(tmp_path, **{leg: 3.2})
    assert "truck type rigid" in warning and "height limit 3.2 m" in warning
    assert warning.endswith("Give its height_m.")


@pytest.mark.parametrize(
    ("limit_m", "size"), [(4, ""), (3.2, "height_m: 3, "), (3.2, "height_m: 4, ")]
)
def test_no_warning_if_any_lorry_fits_or_the_size_is_known(tmp_path, limit_m, size):
    assert warnings_of(tmp_path, limit_m, edit=("tare_t", f"{size}tare_t")) == ()


def test_consignments_have_no_size_either(tmp_path):
    text = FILES["scenario.yaml"]
    trucks = text[text.index("fleet:") : text.index("tariffs:")]
    (warning,) = warnings_of(tmp_path, 3.2, edit=(trucks, ""))
    assert "Describe the trucks" in warning


def test_limits_on_ways_and_nodes_count_each_by_its_own_dimension(tmp_path):
    router = short_cut({"maxlength": "10"}, {"maxwidth": "2.3"}).router(tmp_path, "X", "Y")
    for profile, signs in ((Profile(7), {"10 m", "2.3 m"}), (Profile(7, length_m=6), {"2.3 m"})):
        limits = unchecked_limits(router.network, [router.route("D", "S", profile)], profile)
        assert {limit.sign for limit in limits} == signs
