#!/usr/bin/env python3
"""Tells Snakemake how a Slurm job stands: status.py JOB prints running, success or failed.

Without it, Snakemake waits for ever on a job that Slurm has killed.
"""

import subprocess
import sys
import time

FAILURES = {"BOOT_FAIL", "CANCELLED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT"}


def ask(*command: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, capture_output=True, text=True, check=False)


def ask_accounting(job: str) -> subprocess.CompletedProcess[str]:
    """Waits out a short outage, but not for ever: a cluster may keep no accounts."""
    for pause in (0, 5, 15, 40):
        time.sleep(pause)
        answer = ask("sacct", "--noheader", "--allocations", "--parsable2", "--format=State", "--jobs", job)
        if answer.returncode == 0:
            break
    return answer


def status(job: str) -> str:
    answer = ask("squeue", "--noheader", "--states=all", "--format=%T", "--jobs", job)
    if answer.returncode != 0 and "Invalid job id" not in answer.stderr:
        return "running"  # The controller is busy or away; Snakemake asks again.
    if not answer.stdout.strip():  # The controller forgets a job some minutes after its end.
        answer = ask_accounting(job)
    words = answer.stdout.split()
    if not words or words[0] in FAILURES:
        return "failed"
    return "success" if words[0] == "COMPLETED" else "running"


if __name__ == "__main__":
    # On a federation, sbatch --parsable prints JOB;CLUSTER.
    print(status(sys.argv[1].partition(";")[0]))
