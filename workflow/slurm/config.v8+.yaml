# Snakemake 8 and later read this file in place of config.yaml, and need snakemake-executor-plugin-slurm.
__use_yte__: true
__definitions__:
  - import os
executor: slurm
# Through sacct, the plugin waits for ever on a job that is "CANCELLED by" someone, and on a cluster that keeps no accounts.
slurm-status-command: squeue
# The plugin names a partition and an account of its own choice, which would override sbatch's variables.
default-resources:
  ?if os.environ.get("SBATCH_PARTITION"):
    slurm_partition: ?repr(os.environ["SBATCH_PARTITION"])
  ?if os.environ.get("SBATCH_ACCOUNT"):
    slurm_account: ?repr(os.environ["SBATCH_ACCOUNT"])
jobs: 200
retries: 2
keep-going: true
rerun-incomplete: true
latency-wait: 60
max-status-checks-per-second: 5
