"""Faults of coding, which only the loader can see and the rules then report."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    rule: str
    detail: str
    #: The code of a subfield, and what its value should probably be.
    correction: tuple[str, str] | None = None

    @classmethod
    def invalid(cls, code: str, value: str, why: str, likely: str | None = None) -> "Fault":
        hint = f'; "{likely}" was probably meant' if likely else ""
        return cls(
            "invalid-code", f'${code} "{value}" {why}{hint}', (code, likely) if likely else None
        )
