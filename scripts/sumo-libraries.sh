#!/bin/sh
# SUMO's wheels need a few system libraries even without a screen, and slim images lack them.
# Usage: sumo-libraries.sh PYTHON
set -eu

python=$1
sumo_starts() {
    "$python" -c '
import subprocess, sumo, libsumo
subprocess.run([sumo.SUMO_HOME + "/bin/netconvert", "--version"], check=True)' >/dev/null
}

sumo_starts 2>/dev/null && exit 0
"$(dirname "$0")/apt-install.sh" libgl1 libx11-6 libxext6 libxrender1 libatomic1 libexpat1
sumo_starts
