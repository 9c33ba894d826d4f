"""Read by `gunicorn app:server`. docs/hosting.md explains the environment variables."""

import os
from pathlib import Path

# Each request is small beside the cost of starting a thread per core in every worker.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

bind = f"{os.environ.get('HXSIM_HOST', '127.0.0.1')}:{os.environ.get('PORT', '8050')}"
workers = int(os.environ.get("WEB_CONCURRENCY", "2"))
# Threads keep a slow client or a long fit from holding up a worker's other users.
worker_class = "gthread"
threads = 4
preload_app = True  # workers share the libraries' memory, and a lost one is replaced at once

# The longest link is over gunicorn's highest limit, so the app enforces its own.
limit_request_line = 0

# Nothing is written to disk, so the file system can be read-only.
control_socket_disable = True
worker_tmp_dir = "/dev/shm" if Path("/dev/shm").is_dir() else None
