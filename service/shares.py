"""Each visitor's share of the queue and the disk. A cookie is easily renewed, so an address has a cap behind it."""

import ipaddress
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

from data import limits
from data.home import lasting_folder
from engine.errors import InputError
from service.identity import keyed_hash


@dataclass(frozen=True)
class Asker:
    visitor: str
    address: str  # hashed; empty for this machine, which is also where everyone comes from behind an undeclared proxy

    @classmethod
    def at(cls, visitor: str, remote: str | None) -> "Asker":
        try:
            address = ipaddress.ip_address(remote or "")
        except ValueError:
            return cls(visitor, "")
        address = getattr(address, "ipv4_mapped", None) or address
        # One IPv6 customer has a whole /64.
        network = ipaddress.ip_network((address, 64 if address.version == 6 else 32), strict=False)
        return cls(visitor, "" if address.is_loopback else keyed_hash(f"address {network}")[:16])

    def check_address(self, limit: limits.Limit, amount: float) -> None:
        if self.address and amount > (most := limit.value * limits.SHARES_PER_ADDRESS.value):
            raise InputError(
                f"Visitors from your network address would hold {amount:,.0f} {limit.unit}, and one address may hold "
                f"{most:,}. Try again later, or have the host raise {limits.SHARES_PER_ADDRESS.variable}."
            )


# Set while a visitor's request is served. Commands and scripts have no share to keep to.
asker: ContextVar[Asker | None] = ContextVar("asker", default=None)


def held(holder: str, kind: str, path_of: Callable[[str], Path]) -> dict[str, float]:
    """The megabytes of each file of this kind that a visitor or an address has put on the disk, oldest first."""
    sizes = {}
    for mark in sorted(_marks(holder, kind).glob("*") if holder else (), key=lambda mark: mark.stat().st_mtime_ns):
        try:
            sizes[mark.name] = path_of(mark.name).stat().st_size / limits.MEGABYTE
        except FileNotFoundError:
            mark.unlink(missing_ok=True)
    return sizes


def hold(who: Asker, kind: str, name: str) -> None:
    for holder in filter(None, (who.visitor, who.address)):
        _marks(holder, kind).mkdir(exist_ok=True)
        (_marks(holder, kind) / name).touch()


def release(visitor: str, kind: str, name: str) -> bool:
    """Says whether no other visitor holds the file."""
    (_marks(visitor, kind) / name).unlink(missing_ok=True)
    return not any(lasting_folder(f"shares/{kind}").glob(f"{'?' * len(visitor)}/{name}"))


def forget_the_gone(kind: str, path_of: Callable[[str], Path]) -> None:
    for folder in lasting_folder(f"shares/{kind}").iterdir():
        if not held(folder.name, kind, path_of):
            folder.rmdir()


def _marks(holder: str, kind: str) -> Path:
    return lasting_folder(f"shares/{kind}") / holder
