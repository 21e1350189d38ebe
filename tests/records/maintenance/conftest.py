from collections import Counter
from datetime import datetime, timedelta
from itertools import count

import numpy as np
import pytest

from optimaint.fits.lives.reading import record_of


@pytest.fixture
def save(tmp_path):
    """Writes a header and rows as a new CSV file."""
    numbers = count()

    def write(header, rows, name=None):
        path = tmp_path / (name or f"records{next(numbers)}.csv")
        lines = [header] * bool(header) + [",".join(map(str, row)) for row in rows]
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
        return path

    return write


@pytest.fixture
def read():
    def observations(path, repairs=False, reading=None, **options):
        record = record_of({"path": path, "reading": reading, **options})
        return record.observations(repairs=repairs)

    return observations


@pytest.fixture
def lives(read):
    """The lives that a file is read as: how many have each (start, sound, stop, failed)."""

    def tally(path, **options):
        spells = read(path, **options).spells
        sound = spells.stop if spells.sound is None else spells.sound
        found = Counter()
        columns = (spells.start, sound, spells.stop, spells.failed, spells.weights)
        for *ages, failed, weight in zip(*columns, strict=True):
            found[(*(round(float(age), 4) for age in ages), bool(failed))] += weight
        return found

    return tally


class Plant:
    """Six pumps over 1,500 days, each renewed when it fails and at an age of `planned` days."""

    days = 1500

    def events(self, planned=np.inf, seed=3):
        """(pump, day, failed), oldest first."""
        rng, rows = np.random.default_rng(seed), []
        for pump in range(1, 7):
            day = 0
            while True:
                life = int(260 * rng.weibull(1.8)) + 3
                day += int(min(life, planned))
                if day >= self.days:
                    break
                rows.append((pump, day, life <= planned))
        return sorted(rows, key=lambda row: row[1])

    def lives(self, events, since=None, until=None, down=0):
        """What `events` say, worked out by hand. The pump stands for `down` days at each."""
        until = max(row[1] for row in events) + down if until is None else until
        renewed, found = dict.fromkeys(range(1, 7), since), []
        for pump, day, failed in events:
            if renewed[pump] is not None:
                found.append((day - renewed[pump], failed))
            renewed[pump] = day + down
        found += [(until - day, False) for day in renewed.values() if day is not None]
        return self.exact(found)

    @staticmethod
    def exact(pairs):
        ages = [(round(float(age), 4), bool(failed)) for age, failed in pairs if age > 0]
        return Counter((0.0, age, age, failed) for age, failed in ages)

    @staticmethod
    def date(day, form="%Y-%m-%d"):
        return (datetime(2019, 1, 1) + timedelta(days=day)).strftime(form)


@pytest.fixture
def plant():
    return Plant()
