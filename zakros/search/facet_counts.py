"""Facets over the hits of several sources. It needs numpy, so it is imported only when a facet is asked for."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import accumulate

from zakros.analysis.forms import YEAR_SIGN, token_year
from zakros.indexer.searching.facets import HitKeys, Tally, commonest, foreign_tally
from zakros.indexer.searching.shared_hits import Repeats
from zakros.indexer.workload import Budget
from zakros.model.description import Description
from zakros.model.facets import PERIODS, YEAR
from zakros.model.fields import default_field
from zakros.model.results import Heading
from zakros.search.remote.order import placed

_MOST_PERIODS = 10
_PERIOD_YEARS = (1, 2, 5, 10, 20, 25, 50, 100, 200, 500, 1000, 2000)
_STRAYS = 0.01  # of the hits, at either end: these join the first or last period, and do not stretch the scale

Offered = Mapping[str, Sequence[Heading]]  # another server's commonest values, by facet


def point_of(name: str) -> str:
    return "date" if name in (YEAR, PERIODS) else name


class FacetCounts:
    def __init__(
        self,
        local: Sequence[tuple[HitKeys, Mapping[str, Tally]]],
        remote: Sequence[Offered],
        description: Description,
        repeats: Repeats | None = None,
    ) -> None:
        self._repeats = repeats  # where hits are grouped by edition
        self._local = local  # each with its tallies by access point
        self._remote = remote
        self._description = description

    def of(self, name: str, limit: int, containing: str, budget: Budget) -> list[Heading]:
        if name == PERIODS:
            return self._periods()
        tallies = [own[point_of(name)] for _, own in self._local]
        if offered := self._offered(name):
            tallies.append(foreign_tally(point_of(name), offered))
        if self._repeats:
            tallies.append(self._repeats.tally(point_of(name)))
        return commonest(tallies, limit, containing, budget)

    def _offered(self, name: str) -> list[Heading]:
        field = self._description.points.get(point_of(name)) or default_field(point_of(name))
        return [placed(heading, field, None) for offered in self._remote for heading in offered.get(name, ())]

    def _periods(self) -> list[Heading]:
        """Up to ten, in order and with no gap. The term of each is its first and last year, as in `1990/1999`."""
        local = [[(token_year(key), count) for key, count in keys.years()] for keys, _ in self._local]
        foreign = [(one.order.decode(), one.records) for one in self._offered(YEAR)]
        remote = [(token_year(key), count) for key, count in foreign if key.startswith(YEAR_SIGN)]
        if not (years := sorted(pair for pairs in (*local, remote) for pair in pairs)):
            return []
        sums = list(accumulate(count for _, count in years))
        first = next(year for (year, _), below in zip(years, sums, strict=True) if below > _STRAYS * sums[-1])
        last = next(year for (year, _), below in zip(years, sums, strict=True) if below >= (1 - _STRAYS) * sums[-1])
        size = next(size for size in _PERIOD_YEARS if last // size - first // size < _MOST_PERIODS)
        start, periods = first // size * size, last // size - first // size + 1

        def period_of(year: int) -> int:
            return 0 if year < start else min((year - start) // size, periods - 1)

        counted: Counter[int] = Counter()
        for (keys, _), pairs in zip(self._local, local, strict=True):
            counted.update(keys.in_periods([period_of(year) for year, _ in pairs]))
        if self._repeats:
            counted.subtract(self._repeats.in_periods(period_of))
        for year, count in remote:
            counted[period_of(year)] += count
        starts = [years[0][0], *range(start + size, start + periods * size, size), years[-1][0] + 1]
        terms = (f"{starts[at]}/{starts[at + 1] - 1}" for at in range(periods))
        return [Heading(term, term, counted[at]) for at, term in enumerate(terms)]
