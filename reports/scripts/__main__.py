"""`python -m reports.scripts speed` reruns every benchmark, and `... validation` every other record.

Neither rebuilds models/; `python -m reports.scripts.soil_models` does.
"""

import subprocess
import sys
from pathlib import Path

scripts = sorted(
    path for path in Path(__file__).parent.glob("[!_]*.py") if '"__main__"' in path.read_text("utf-8")
)
names = {
    "speed": [path.stem for path in scripts if path.stem.startswith("speed_")],
    "validation": [path.stem for path in scripts if not path.stem.startswith(("speed_", "soil_models"))],
}
if len(sys.argv) != 2 or sys.argv[1] not in names:
    sys.exit(__doc__)
failed = [
    name for name in names[sys.argv[1]] if subprocess.call([sys.executable, "-m", f"reports.scripts.{name}"])
]
sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)
