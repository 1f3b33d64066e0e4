"""The ways to run a port, each under limits of time and output. `port` says what a check needs from them.

A program is run once a case by `command`, or kept running by `batch`; both rest on `process` and `pipes`. A Python
function is called by `function`, in a `fork`, or in a `worker` where the system has no forks.
"""
