import pytest
from snakemake.cli import parse_args

from greenband.errors import InputError
from greenband.pipeline import profiles
from greenband.pipeline.profiles import with_bundled_profiles


def as_snakemake_reads(options):
    _, arguments = parse_args(with_bundled_profiles(f"{options} --executor dryrun".split()))
    return arguments


@pytest.mark.parametrize("joint", [" ", "="])
def test_an_option_changes_only_what_it_names(joint):
    options = (
        f"--profile{joint}slurm --group-components{joint}run=20 "
        f"--set-resources{joint}simulation:runtime=240 --default-resources{joint}slurm_account=ours"
    )
    alone, changed = as_snakemake_reads("--profile slurm"), as_snakemake_reads(options)
    assert changed.group_components == alone.group_components | {"run": 20}

    def values(resources):
        return {name: resources[name].value for name in ("mem_mb", "runtime")}

    assert values(changed.set_resources["simulation"]) == {"mem_mb": 1000, "runtime": 240}
    assert values(changed.set_resources["report"]) == values(alone.set_resources["report"])
    assert values(changed.default_resources) == values(alone.default_resources)


def test_a_missing_executor_is_named_with_its_remedy(monkeypatch):
    monkeypatch.setattr(profiles, "find_spec", lambda name: None)
    with pytest.raises(InputError, match="'slurm' extra"):
        with_bundled_profiles(["--profile", "slurm"])
