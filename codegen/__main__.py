import subprocess
import sys
from pathlib import Path

from codegen import fix_dictionary, sources

generated = sources()
for path, source in generated.items():
    Path(path).write_text(source)
for step in (["format"], ["check", "--fix", "--select=F401,I"], ["format"]):
    subprocess.run([sys.executable, "-m", "ruff", *step, "--quiet", *generated], check=True)
Path(fix_dictionary.PATH).write_text(fix_dictionary.dictionary())
