"""The compilers, and the programs that are built with each."""

import re
import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pyl1._tools.listing import Statement
from pyl1._tools.listing.edits import callable_source

ROOT = Path(__file__).resolve().parents[2]
CLASSIC, MENDED, DRIVER = ROOT / "fortran/classic", ROOT / "fortran/mended", Path(__file__).with_name("driver.F90")
OWN_FLAGS = "-O3 -ffp-contract=off"
"""What pyl1 is built with, as far as it bears on the arithmetic."""
# The compiler's defaults; the usual optimisation; and that for a processor with a fused multiply-add.
_ANYWHERE, _ON_X86 = (OWN_FLAGS, "", "-O2"), ("-O2 -march=haswell",)
_ARGUMENTS = {"Y", "X", "X2"}


@dataclass(frozen=True)
class Compiler:
    command: str
    processor: str
    packages: tuple[str, ...]
    """Debian's."""
    emulator: tuple[str, ...] = ()

    @property
    def flag_sets(self) -> tuple[str, ...]:
        return _ANYWHERE + _ON_X86 * (self.processor == "x86-64")

    @property
    def is_installed(self) -> bool:
        return all(map(shutil.which, (self.command, *self.emulator[:1])))

    @property
    def title(self) -> str:
        banner = subprocess.run([self.command, "--version"], text=True, capture_output=True, check=True).stdout
        version = re.findall(r"\d+\.\d+(?=\.\d)", banner)[0]
        return f"{'flang' if 'flang' in self.command else 'gfortran'} {version}, {self.processor}"


COMPILERS = (
    Compiler("gfortran-12", "x86-64", ("gfortran-12",)),
    Compiler("gfortran-11", "x86-64", ("gfortran-11",)),
    Compiler("flang-new-19", "x86-64", ("flang-19",)),
    Compiler(
        "aarch64-linux-gnu-gfortran",
        "aarch64",
        ("gfortran-aarch64-linux-gnu", "libc6-dev-arm64-cross", "qemu-user"),
        ("qemu-aarch64",),
    ),
)


@dataclass(frozen=True)
class Build:
    """Each method compiles a program in the folder, and returns the command that runs it."""

    compiler: Compiler
    flags: str
    folder: Path

    def classic(self, precision: str) -> list[str]:
        sources = [CLASSIC / f"{name}.f90" for name in (precision, "support", "lwmed", "columns", "bl1s", "bl1")]
        return self._program(f"classic-{precision}", [*sources, DRIVER])

    def mended(self) -> list[str]:
        sources = ["src/mended.f90", "src/single.F90", "example/fortran/driver.f90"]
        return self._program("mended", [MENDED / name for name in sources])

    def listing(self, routines: dict[str, list[Statement]], precision: str) -> list[str]:
        (source := self.folder / "listing.f90").write_text(with_zeroed_storage(routines))
        flags = ["-DLISTING", *["-fdefault-real-8"] * (precision == "double")]
        return self._program(f"listing-{precision}", [CLASSIC / f"{precision}.f90", source, DRIVER], flags)

    def _program(self, name: str, sources: Sequence[Path], flags: Sequence[str] = ()) -> list[str]:
        linking = ["-static"] * bool(self.compiler.emulator)  # so that the emulator needs no libraries
        command = [self.compiler.command, *self.flags.split(), *flags, *linking, *map(str, sources), "-o", name]
        done = subprocess.run(command, cwd=self.folder, text=True, capture_output=True)
        if done.returncode:
            raise RuntimeError(f"{' '.join(command)} failed:\n{done.stderr}")
        return [*self.compiler.emulator, str(self.folder / name)]


def with_zeroed_storage(routines: dict[str, list[Statement]]) -> str:
    """The callable listing, made to need no flag.

    As printed, its arrays are a main program's, which start as zeros. In a subroutine they would not.
    """
    zeroed = dict(routines)
    for name in ("BL1S", "BL1"):
        statements = routines[name]
        declared = "".join(each.squeezed[len("DIMENSION") :] + "," for each in statements if _is_dimension(each))
        variables = [*sorted(set(re.findall(r"(\w+)\(", declared)) - _ARGUMENTS), "ITER", "NSTEP"]
        first = next(place for place, each in enumerate(statements) if each.squeezed.startswith("DO"))
        zeroed[name] = [*statements[:first], *(Statement("", f"{one} = 0") for one in variables), *statements[first:]]
    source = callable_source(zeroed).replace("lresult(1) = ", "lwork = 0\nlresult(1) = ")
    return source.replace("volatile ksteps", "")  # which flang 19 lacks, and only a crash's record needs


def _is_dimension(statement: Statement) -> bool:
    return statement.squeezed.startswith("DIMENSION")
