# greenband run STUDY -- --profile slurm
# Copy this folder to add your site's slurm_account and slurm_partition to default-resources.
executor: slurm
jobs: 200
cores: 1 # for each Slurm job: the executor runs a group's steps one after another
local-cores: 1
latency-wait: 60
retries: 1 # for a node that fails or a job that is preempted
keep-going: true
rerun-incomplete: true
scheduler: greedy

# Most steps take a second, so they ride along with a longer one.
groups:
  - corridor=street
  - network=street
  - drivers=street
  - demand=street
  - plan=plan
  - sheets=plan
  - simulation=run
  - summary=report
  - report=report
group-components:
  - plan=4
  - run=4

# Memory is in MB and runtime in minutes.
default-resources:
  mem_mb: 500
  runtime: 5
set-resources:
  plan: {mem_mb: 2000, runtime: 30}
  simulation: {mem_mb: 1000, runtime: 60}
  summary: {mem_mb: 4000, runtime: 20}
  report: {mem_mb: 8000, runtime: 30}
