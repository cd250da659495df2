"""What `gunicorn app:server` reads when it starts in this folder. Run `cohortia worker` beside it."""

import os
import sys
from pathlib import Path
from typing import Any

bind = f"0.0.0.0:{os.environ['PORT']}" if os.environ.get("PORT") else "127.0.0.1:8050"
workers = int(os.environ.get("WEB_CONCURRENCY") or 2)
# A visitor whose run is under way holds a thread, which mostly sleeps.
worker_class = "gthread"
threads = 32
# A scenario travels in its link, and no limit above 8,190 bytes can be set but this one.
limit_request_line = 0
graceful_timeout = 8  # Docker waits ten seconds
timeout = 120  # importing the app counts toward it, on a busy machine too
# In a container the temporary folder may lie on a slow disk, where the workers' heartbeat would stall.
worker_tmp_dir = "/dev/shm" if Path("/dev/shm").is_dir() else None
control_socket_disable = True


def on_starting(arbiter: Any) -> None:
    from data.environment import check_environment
    from engine.errors import InputError

    try:
        check_environment()
    except InputError as error:
        print(f"cohortia: {error}", file=sys.stderr)
        sys.exit(2)


def post_worker_init(worker: Any) -> None:
    from service import upkeep
    from service.supervisor import log_to_stderr

    log_to_stderr()
    upkeep.start()
