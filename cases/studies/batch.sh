#!/bin/sh
# Solves every cantilever in one call, on two processes, and reads the JSON: one line per case, in order.
# Usage: sh batch.sh [OUTPUT_FOLDER]
set -eu
out=${1:-outputs}
mkdir -p "$out"
beam solve "$(dirname "$0")"/../beams/cantilever_*.yaml --json --no-plots --jobs 2 --out "$out" > "$out/cantilevers.jsonl"
python3 - "$out/cantilevers.jsonl" <<'PYTHON'
import json, sys

for line in open(sys.argv[1]):
    summary = json.loads(line)
    print(f"{summary['probes']['tip']['uy']:8.3f} {summary['units']['length']}  {summary['title']}")
PYTHON
