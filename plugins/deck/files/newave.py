"""NEWAVE's cuts: the header cortesh.dat, and cortes.dat or one month's cortes-NNN.dat. Either may be gzipped."""

from __future__ import annotations

import gzip
import zlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .folder import MAX_UNPACKED_BYTES, File

LAGS = 12  # of inflows; the records keep room for all, whatever the order of the inflow model

_HEADER_RECORD = 46080
_LINKS = 16  # bytes before a cut's numbers: the record of the cut before it, and three counters
_Array = NDArray[np.float64]


@dataclass(frozen=True)
class Cuts:
    """Gradients as NEWAVE stores them, a row per cut; all but `lng` are per hour of a month."""

    by_plant: bool
    codes: list[int]  # of plants, or of energy reservoirs
    constant: _Array
    storage: _Array  # cuts × codes
    inflow: _Array  # cuts × codes × lags
    lng: _Array  # cuts × subsystems × blocks × lags, $/MWh


class Header:
    def __init__(self, file: File) -> None:
        self.file, self._raw = file, _contents(file)
        general, hybrid = self._integers(0, 24), self._integers(0, 10, 116)
        _, self._size, _, reservoirs, self._before, months, after, _, _, _, self.blocks, self._year = general[:12]
        self.lng_lags, subsystems, all_subsystems = general[13], general[15], general[16]
        counts = (reservoirs, months, self.blocks, subsystems, all_subsystems)
        others = (self._before, after, self.lng_lags, general[22])
        if min(counts) < 1 or min(others) < 0 or max(*counts, *others) > 2000 or not 1900 < self._year < 2900:
            raise file.error("is not a header of NEWAVE's cuts", "record 1")
        self._newest = self._integers(1, self._before + months + after)
        self._block_shares = self._reals(4, months * self.blocks).reshape(months, -1)
        self._risk = self._reals(8, 2 * (months + 24), 4).reshape(2, -1) if general[19] else None
        names = 4 * (subsystems + reservoirs) + 10 * (all_subsystems + reservoirs)
        codes = self._integers(10, reservoirs + subsystems, names)
        self.reservoirs, self.subsystems = codes[:reservoirs], codes[reservoirs:]
        self._by_plant = range(hybrid[4], hybrid[5] + 1) if hybrid[4] > 0 else range(0)
        self._plant_size, self._reservoir_size = hybrid[6], hybrid[9] if self._by_plant else self._size
        plants = [self._integers(13 + index, 4) for index in range(general[22] if self._by_plant else 0)]
        self.plants = [code for code, _, _, fictitious in sorted(plants, key=lambda p: p[1]) if not fictitious]

    def period(self, year: int, month: int) -> int:
        """NEWAVE counts months from January of its first year."""
        return (year - self._year) * 12 + month

    def block_shares(self, period: int) -> _Array:
        shares: _Array = self._block_shares[np.clip(period, 1, len(self._block_shares)) - 1]
        if not ((shares >= 0).all() and abs(shares.sum() - 1) < 0.01):
            raise self.file.error("the durations of the blocks do not sum to 1", "record 5")
        return shares

    def risk(self, period: int) -> tuple[float, float] | None:
        """α and λ of a month."""
        if self._risk is None:
            return None
        alpha, weight = self._risk[:, np.clip(period, 1, self._risk.shape[1]) - 1].tolist()
        return (alpha, weight) if 0 < alpha <= 1 and 0 <= weight <= 1 else None

    def read_cuts(self, file: File, period: int) -> tuple[Cuts, int | None]:
        """The cuts at the end of a month, and that month: a file of one month's cuts says which it holds."""
        raw = _contents(file)
        for size, by_plant in ((self._plant_size, True), (self._reservoir_size, False)):
            if size >= _LINKS + 8 and size % 8 == 0 and len(raw) >= size and len(raw) % size == 0:
                _, _, month, year = raw[-size:][:_LINKS].view("<i4").tolist()
                if not raw[-size:][_LINKS : _LINKS + 8].any() and 1 <= month <= 12 and 1900 < year < 2900:
                    rows = self._chain(file, raw, size, len(raw) // size - 1)
                    return self._split(file, rows, by_plant), self.period(year, month)
                if len(raw) == size:  # a lone cut, as taken out of a larger file
                    return self._split(file, raw[None], by_plant), None
        # The cuts at the end of a month are filed under the month after it.
        newest = self._newest[self._before + period] if 0 < period < len(self._newest) - self._before else 0
        if newest <= 0:
            raise self.file.error(f"has no cuts for the end of {self.month_name(period)}", "record 2")
        return self._split(file, self._chain(file, raw, self._size, newest), period in self._by_plant), period

    def month_name(self, period: int) -> str:
        return f"{(period - 1) % 12 + 1:02}/{self._year + (period - 1) // 12}"

    def _chain(self, file: File, raw: NDArray[np.uint8], size: int, record: int) -> NDArray[np.uint8]:
        if size < _LINKS + 8 or size % 8:
            raise self.file.error(f"gives {size} bytes as the size of a cut", "record 1")
        rows: dict[int, NDArray[np.uint8]] = {}
        while record or not rows:
            if record in rows or not 1 <= record <= len(raw) // size:
                cause = f"the chain of cuts leads here, in a file of {len(raw) // size} records of {size} bytes"
                raise file.error(f"{cause}; it is cut short, or belongs to another header", f"record {record}")
            rows[record] = raw[(record - 1) * size : record * size]
            record = int(rows[record][:4].view("<i4")[0])
        return np.array(list(rows.values())[::-1])

    def _split(self, file: File, rows: NDArray[np.uint8], by_plant: bool) -> Cuts:
        values: _Array = np.ascontiguousarray(rows[:, _LINKS:]).view("<f8")
        codes = self.plants if by_plant else self.reservoirs
        lng_shape = (len(values), len(self.subsystems), self.blocks, self.lng_lags)
        lng, states = int(np.prod(lng_shape[1:])), len(codes) * (1 + LAGS)
        lng_at, states_at = (1, 2 + lng) if by_plant else (1 + states, 1)
        used = max(lng_at + lng, states_at + states)
        if not codes or values.shape[1] < used or not (np.abs(values[:, :used]) < 1e12).all():
            raise file.error(f"its records are not the cuts that {self.file.shown} describes")
        return Cuts(
            by_plant,
            codes,
            values[:, 0],
            values[:, states_at : states_at + len(codes)],
            values[:, states_at + len(codes) : states_at + states].reshape(len(values), -1, LAGS),
            values[:, lng_at : lng_at + lng].reshape(lng_shape),
        )

    def _integers(self, record: int, count: int, offset: int = 0) -> list[int]:
        integers: list[int] = self._bytes(record, 4 * count, offset).view("<i4").tolist()
        return integers

    def _reals(self, record: int, count: int, offset: int = 0) -> _Array:
        return self._bytes(record, 8 * count, offset).view("<f8")

    def _bytes(self, record: int, count: int, offset: int) -> NDArray[np.uint8]:
        start = record * _HEADER_RECORD + offset
        if start + count > len(self._raw):
            raise self.file.error("the file ends before this record does", f"record {record + 1}")
        return np.array(self._raw[start : start + count])


def _contents(file: File) -> NDArray[np.uint8]:
    """Mapped, not read: a whole study's cuts take gigabytes, and one month's are needed."""
    try:
        if not file.shown.lower().endswith(".gz"):
            return np.asarray(np.memmap(file.path, np.uint8, "r"))
        with gzip.open(file.path) as packed:
            raw = packed.read(MAX_UNPACKED_BYTES // 4 + 1)
    except (OSError, ValueError, EOFError, zlib.error) as error:
        raise file.error(f"cannot be read: {error}") from None
    if len(raw) > MAX_UNPACKED_BYTES // 4:
        raise file.error(f"unpacks to more than {MAX_UNPACKED_BYTES // 2**22} MB; unpack it yourself")
    return np.frombuffer(raw, np.uint8)
