"""Small tables, each with one way of saying what it counts."""

import numpy as np
import pytest

from greenband.corridor import Movement
from greenband.inputs.counts.matching import Site
from greenband.inputs.counts.options import CountOptions
from greenband.inputs.counts.survey import read_survey

SITES = [Site("Oak", "", dict.fromkeys(Movement, 2))]
TIMES = ("07:00", "07:15", "07:30", "07:45")


def survey_of(tmp_path, text):
    """A line with {t} stands for one at each of four times."""
    lines = [
        line.format(t=t) for line in text.split("\n") for t in TIMES[: 4 if "{t}" in line else 1]
    ]
    (tmp_path / "Oak.csv").write_text("\n".join(lines))
    return read_survey([tmp_path / "Oak.csv"], SITES, "Main", CountOptions())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Time,Left,,Thru,\n,NB,SB,NB,SB\n{t},1,2,3,5", "NBL=1 NBT=3 SBL=2 SBT=5"),
        (
            ",Southbound,,Westbound,\n,Oak St,,East Rd,\nTime,L,R,L,R\n{t},1,2,3,4",
            "WBL=3 WBR=4 SBL=1 SBR=2",
        ),
        (
            ",North St,,I-5 SB Ramp,\n,Eastbound,,Northbound,\nTime,L,R,L,R\n{t},1,2,3,4",
            "EBL=1 EBR=2 NBL=3 NBR=4",
        ),
        (
            ",North Leg (Southbound),,East Leg - Main Rd,\nTime,L,T,L,T\n{t},1,2,3,4",
            "WBL=3 WBT=4 SBL=1 SBT=2",
        ),
        (
            ",,Eastbound,,Westbound,,Northbound\nTime,T,R,L,T,L,R\n{t},1,2,3,4,5,6",
            "EBT=1 EBR=2 WBL=3 WBT=4 NBL=5 NBR=6",
        ),
        (",Northbound,,,\nTime,Hard Left,Left,Bikes,Peds\n{t},1,2,4,5", "NBL=3 peds NB=5"),
        ("Time,EBT,EBT %HV,PHF,Total\nhh:mm,veh,,,veh\n{t},100,5,0.9,100", "EBT=100"),
        (
            "Time,Movement,Light,Heavy,Total\n{t},NBT,10,2,12\n{t},NB Ped,5,0,5",
            "NBT=12 heavy NBT=2 peds NB=5",
        ),
        ("Time,Approach,Turn,Count\n{t},NB,L,3\n{t},nb,U-turn,1\n{t},NB,Total,4", "NBL=4"),
        ("Time,Direction,Turn,Count\n{t},N,L,3", "NBL=3"),
        ("Time,Leg,Turn,Count\n{t},N,L,3", "SBL=3"),
        ("Time,Turn,Count\n07:00,NBL,3\n07:15,nbl,3\n07:30,NB Left,3\n07:45,NBL,3", "NBL=3"),
        ("signal,Time,Turn,Count\nOak,{t},NBL,3\nOak.,{t},NBT,4", "NBL=3 NBT=4"),
        ("signal,Time,Turn,Count\nOak,{t},NBL,3\nOak.,07:00,NBT,4\nOak,07:15,NBT,4", "NBL=3 NBT=2"),
        ("Time,Class,NBT\n{t},All Vehicles,10\n{t},Heavy Vehicles,3", "NBT=10 heavy NBT=3"),
        ("Time,Class,NBT\n{t},Vehicles,10\n{t},School Bus,1\n{t},Rickshaw,2", "NBT=13 heavy NBT=1"),
        ("Time,FHWA class,NBT\n{t},2,10\n{t},9,3\n{t},Total,13", "NBT=13 heavy NBT=3"),
        ("Time,Heavy Vehicle,NBT\n{t},false,20\n{t},true,2", "NBT=22 heavy NBT=2"),
        ("timestamp,entrance,exit,qty\n2025-04-15T{t}:00.000-04:00,N,E,7", "SBL=7"),
        ("Interval,Start Time,NBT\n15,{t},4", "NBT=4"),
        ("Time,NBT\n{t},10\n07:00 - 08:00,40\n1 Hr,40\nHour 1,40", "NBT=10"),
        ("Day,Time,NBT\nTuesday,{t},10\nWednesday,{t},20", "NBT=15"),
        ("Time,AM/PM,NBT\n7:00,AM,1\n7:15,AM,1\n7:30,am,1\n7:45,AM,1", "NBT=1"),
        (
            "Groups Printed- Unshifted - Bank 1\nTime,SBT,SBL\n{t},10,2\n"
            "Groups Printed- Bank 1\nTime,SBT,SBL\n{t},1,0",
            "SBL=2 SBT=10",
        ),
    ],
)
def test_what_each_interval_counts(tmp_path, text, expected):
    survey = survey_of(tmp_path, text)
    counts = survey.signals["Oak"]
    series = {"": counts.vehicles, "heavy ": counts.heavy, "peds ": counts.pedestrians}
    found = [f"{kind}{key}={np.nanmean(v):g}" for kind in series for key, v in series[kind].items()]
    assert " ".join(found) == expected
    assert np.flatnonzero(counts.counted[0]).tolist() == [28, 29, 30, 31]
    assert not [note for note in survey.notes if note.startswith("Warning")]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Time,NBT,NBL\n{t},10,1\nO8:OO,12,1", "row(s) 6 have no time of day"),
        ("Time,NBT\n{t},10\n08:00,40\n09:00,40\n10:00,40", "some rows are an hour apart"),
        (
            "Time,NBT\n" + "\n".join(f"{13 + n}:00,{50 * n + 50}" for n in range(8)),
            "running totals",
        ),
        ("Time,NBT,EB\n{t},10,50", "EB at signal Oak is not counted by turn"),
        ("Time,NBT,EBT trucks\n{t},10,5", "heavy vehicles alone"),
        ("Time,NBT\n2025-04-15T{t}:00Z,10", "marked as UTC"),
    ],
)
def test_what_may_be_lost_is_said(tmp_path, text, words):
    assert any(words in n and n.startswith("Warning") for n in survey_of(tmp_path, text).notes)
