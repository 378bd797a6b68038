# For Snakemake 7: runs each job through sbatch. SBATCH_PARTITION and SBATCH_ACCOUNT in the environment choose where.
cluster: >-
  mkdir -p logs/slurm &&
  sbatch --parsable --no-requeue --job-name=fmalign-{rule} --output=logs/slurm/%x-%j.out
  --cpus-per-task={threads} --mem={resources.mem_mb} --time={resources.runtime}
cluster-status: status.py
cluster-cancel: scancel
jobs: 200
retries: 2
keep-going: true
rerun-incomplete: true
latency-wait: 60
max-status-checks-per-second: 5
