import csv

import pytest

from greenband.cli.link_delay import command
from greenband.errors import InputError

USUAL = {"cycle": 80, "left_share": 0.15, "speed_kmh": 36}


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return {int(row["length_m"]): row for row in csv.DictReader(file)}


def test_the_closed_form_and_then_dispersion_over_it(tmp_path):
    out = tmp_path / "link.csv"
    command(**USUAL, out=out)
    rows = rows_of(out)
    assert (min(rows), max(rows)) == (100, 1000)
    delays_s = [float(rows[length_m]["delay_s"]) for length_m in (100, 200, 300, 400)]
    assert delays_s == pytest.approx([16.28, 26, 16, 6], abs=0.005)
    assert (rows[100]["progression"], rows[300]["progression"]) == ("simultaneous", "alternate")
    assert out.with_suffix(".png").read_bytes().startswith(b"\x89PNG")
    command(**USUAL, out=out, dispersion=0.25)
    assert float(rows_of(out)[400]["delay_s"]) > 9


@pytest.mark.parametrize(
    "mistake", [{"left_share": 15}, {"cycle": 0}, {"speed_kmh": float("nan")}, {"dispersion": -1}]
)
def test_a_value_out_of_range_names_its_flag(tmp_path, mistake):
    with pytest.raises(InputError, match="--" + next(iter(mistake)).replace("_", "-")):
        command(**USUAL | mistake, out=tmp_path / "link.csv")


@pytest.mark.parametrize("name", ["counts.csv", "counts.png"])
def test_a_users_file_is_not_replaced(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match="did not write it"):
        command(**USUAL, out=tmp_path / "counts.csv")
    assert (tmp_path / name).read_text() == "mine"
