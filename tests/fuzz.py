"""Coverage-guided fuzzing of one parser, on the uncompiled source:

pip install atheris && PYTHONPATH=. python tests/fuzz.py scenario 120
"""

import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["config", "engine", "feeds", "gateway", "primebook", "service"]):
    from support.parsers import PARSERS

name, seconds = sys.argv[1:]
parser = next(parser for parser in PARSERS if parser.__name__ == name)
corpus = Path(tempfile.mkdtemp())
for number, good in enumerate(PARSERS[parser]):
    (corpus / str(number)).write_bytes(good)
findings = Path(__file__).parent / "findings" / f"{name}-"
findings.parent.mkdir(exist_ok=True)
atheris.Setup([name, str(corpus), f"-max_total_time={seconds}", "-timeout=10", f"-artifact_prefix={findings}"], parser)
atheris.Fuzz()
