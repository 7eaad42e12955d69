"""One job: python -m greenband.pipeline STAGE SETTINGS OUTPUT INPUT... [--then STAGE ...]"""

import sys

from greenband.pipeline.job_client import run_on_server

if __name__ == "__main__":
    if (code := run_on_server(sys.argv[1:])) is not None:
        sys.exit(code)

    from greenband.pipeline.job import main

    main(sys.argv[1:])
