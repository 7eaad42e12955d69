"""What an import had to assume or leave out."""

from collections import defaultdict


class Notes:
    """A remark made of several nodes is said once."""

    def __init__(self) -> None:
        self._nodes: dict[tuple[bool, str], dict[str, None]] = defaultdict(dict)

    def add(self, node: str, remark: str, *, warning: bool = False) -> None:
        self._nodes[warning, remark][node] = None

    def lines(self) -> list[str]:
        """Warnings first."""
        lines = []
        for (warning, remark), nodes in sorted(self._nodes.items(), key=lambda n: not n[0][0]):
            subject = f"node{'s' if len(nodes) > 1 else ''} {', '.join(nodes)}"
            lines.append(f"{'Warning:' if warning else 'At'} {subject}: {remark}.")
        return lines
