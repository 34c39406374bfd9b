"""Guards of the two promises to users: what a release offered still works, and what it stored still opens.

Each folder named after a version holds what that release wrote. Never edit one; `make release-record` adds
the next.
"""

from pathlib import Path

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.json"))
