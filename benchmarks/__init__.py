"""Speed and memory, measured in one run beside their baselines: `python -m benchmarks`."""
