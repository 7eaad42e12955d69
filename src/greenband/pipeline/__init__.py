"""Runs a study through Snakemake: where files go, what each job does, and what reruns it."""
