"""Which trials are still to run, cut into chunks of about half a second."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping

from sgt_exact.runtime.plugins import Plugin
from sgt_exact.studies.chunks import Chunk, series_of
from sgt_exact.studies.point import Point
from sgt_exact.studies.samplers.base import Trials
from sgt_exact.studies.tally import Tally

_CHUNK_SECONDS = 0.5
_LARGEST_CHUNK = 1 << 15


class Schedule:
    """The trials below `count` that earlier rows do not cover, or all the sets of exact trials.

    Chunks begin at a multiple of their size, a power of two. Those of two runs then nest, and
    merging their files loses nothing to an overlap.

    Attributes
    ----------
    total
        How many trials there are to run.
    """

    def __init__(
        self,
        jobs: Iterable[tuple[Trials, Mapping[str, Plugin]]],
        earlier: Iterable[Tally],
        count: int,
        budget: float,
    ) -> None:
        done = defaultdict(list)
        for row in earlier:
            done[row.series].append((row.first, row.end))
        self._waiting: deque[Chunk] = deque()
        self._sizes: dict[Point, int] = {}
        for trials, decoders in jobs:
            sharing: dict[tuple[int, int], dict[str, Plugin]] = defaultdict(dict)
            for name, decoder in decoders.items():
                covered = done[series_of(trials, name, decoder, budget)]
                for gap in _gaps(covered, trials.sets or count):
                    sharing[gap][name] = decoder
            self._waiting += (Chunk(trials, names, budget, *gap) for gap, names in sharing.items())
        self.total = sum(chunk.end - chunk.first for chunk in self._waiting)

    def take(self) -> Chunk | None:
        """Return the next chunk. The points take turns, so a run cut short has them all.

        An exact point is worth nothing until it is finished, so it keeps its turn.
        """
        if not self._waiting:
            return None
        gap = self._waiting.popleft()
        size = self._sizes.get(gap.trials.point, gap.trials.block_size)
        end = min(gap.end, gap.first + min(size, gap.first & -gap.first or size))
        if end < gap.end:
            put_back = self._waiting.appendleft if gap.trials.sets else self._waiting.append
            put_back(Chunk(gap.trials, gap.decoders, gap.budget, end, gap.end))
        return Chunk(gap.trials, gap.decoders, gap.budget, gap.first, end)

    def learn(self, row: Tally, seconds: float) -> None:
        """Size a point's next chunks by how long one took."""
        fitting = int(min(_LARGEST_CHUNK, row.trials * _CHUNK_SECONDS / max(seconds, 1e-6)))
        self._sizes[row.point] = 1 << max(fitting.bit_length() - 1, 0)


def _gaps(covered: list[tuple[int, int]], count: int) -> Iterator[tuple[int, int]]:
    position = 0
    for first, end in [*sorted(covered), (count, count)]:
        if position < min(first, count):
            yield position, min(first, count)
        position = max(position, end)
