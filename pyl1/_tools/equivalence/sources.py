"""Turns the real Fortran sources to terms, by changing their type declarations, and compiles them with the runtime."""

import ctypes
import itertools
import re
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path

from ..._base.shipped import CLASSIC_FORTRAN, MENDED_FORTRAN
from ..listing import Statement, callable_source, find_gfortran, run_compiler
from .terms import COMPARISONS, OPERATIONS

_HERE = Path(__file__).parent
_TERM = "type(pyl1_term)"
_OUR_FILES = ("double", "support", "lwmed", "columns", "bl1s", "bl1")
# The coverage hook counts basic blocks, which ends a loop that would never end.
_FLAGS = ("-fPIC", "-w", "-std=legacy", "-ffree-line-length-none", "-finit-local-zero")
_WATCHED = ("-fcheck=bounds", "-fsanitize-coverage=trace-pc")

_UNIT = re.compile(r"\s*(integer\s+)?(subroutine|function)\b", re.I)
_PLAIN_REAL = re.compile(r"^(\s*)real(?=\s+[a-z]|\s*::)", re.I)
_ARITHMETIC_IF = re.compile(r"^(.*)\bif\s*\((.*)\)(\s*\d+\s*,\s*\d+\s*,\s*\d+\s*)$", re.I)
_PLAIN_GO_TO = re.compile(r"^([\s\d]*)(go\s*to\b)", re.I)


def build_library(listing: Mapping[str, list[Statement]] | None, is_optimised: bool) -> ctypes.CDLL:
    """It holds our Fortran, the listing if there is one, and the entries of entries.F90 that run them."""
    compiler = find_gfortran("the proof")
    flags = [*_FLAGS, "-O1" if is_optimised else "-O0"]
    defines = [f"-DHAS_{name}" for name in listing or ()]
    ours = "\n".join(_ours((CLASSIC_FORTRAN / f"{name}.f90").read_text(encoding="utf-8")) for name in _OUR_FILES)
    ours += _mended(MENDED_FORTRAN.read_text(encoding="utf-8"))
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        texts = {"symbols": _symbols_module(), "ours": ours, "listing": _listing(listing) if listing else ""}
        for name, text in texts.items():
            (work / f"{name}.f90").write_text(text, encoding="utf-8")
        run_compiler([compiler, "-c", "-fPIC", "-O2", str(_HERE / "runtime.c")], work, "the proof's runtime")
        modules = ["symbols.f90", str(_HERE / "stand_in.f90"), str(_HERE / "intrinsics.f90")]
        run_compiler([compiler, "-c", *flags, *modules], work, "the proof's runtime")
        run_compiler([compiler, "-c", *flags, *_WATCHED, "ours.f90"], work, "our Fortran, on symbols,")
        run_compiler([compiler, "-c", *flags, *_WATCHED, "listing.f90"], work, "the listing, on symbols,")
        objects = [f"{name}.o" for name in ("runtime", "stand_in", "intrinsics", *texts)]
        entries = [*flags, *defines, str(_HERE / "entries.F90")]
        run_compiler([compiler, "-shared", *entries, *objects, "-o", "symbolic.so"], work, "the proof")
        return ctypes.CDLL(str(work / "symbolic.so"))


def _ours(source: str) -> str:
    """Constants other than zero stay real, and become terms where they meet one."""
    source = re.sub(r"real\(wp\)(, parameter[^\n]*:: zero =) 0\.0_wp", rf"{_TERM}\1 pyl1_term(0)", source)
    source = re.sub(r"real\(wp\)(?!, parameter)", _TERM, source)
    source = re.sub(r"use, intrinsic :: ieee_arithmetic, only: ieee_is_finite", "", source)
    source = source.replace("use classic_lwmed", "use pyl1_stand_in")
    return source.replace("use classic_precision, only: wp", "use classic_precision, only: wp; use pyl1_symbols")


def _mended(source: str) -> str:
    """LWMED and what it calls. The constants stay real."""
    source = re.sub(r"integer function bl1s\(.*end function bl1\n", "", source, flags=re.S).replace(", bl1s, bl1", "")
    source = re.sub(r"real\(wp\)(?!, parameter)", _TERM, source).replace("remainder(zero,", "remainder(pyl1_term(0),")
    return source.replace("implicit none", "use pyl1_symbols; use pyl1_intrinsics; implicit none", 1)


def _listing(routines: Mapping[str, list[Statement]]) -> str:
    """On top of the edits that make its programs callable. Any type but plain REAL stays, and so fails to compile."""
    lines, is_caller = [], False
    for line in callable_source(routines).splitlines():
        if _UNIT.match(line):
            is_caller = "BL1" in line.upper()
            lines += [line, "use pyl1_symbols", f"implicit {_TERM} (a-h, o-z)"]
        elif not re.fullmatch(r"\s*implicit\s+real\s*\(\s*a-h\s*,\s*o-z\s*\)\s*", line, re.I):
            line = _ARITHMETIC_IF.sub(r"\1if (pyl1_sign(\2))\3", _PLAIN_REAL.sub(rf"\1{_TERM}", line))
            # The hook skips a block that holds only a jump, so a loop of such blocks would use no fuel.
            line = _PLAIN_GO_TO.sub(r"\1if (pyl1_sign(1) > 0) \2", line)
            lines.append(re.sub(r"\blwmed\b", "lwmed_stand_in", line, flags=re.I) if is_caller else line)
    return "\n".join(lines) + "\n"


def _symbols_module() -> str:
    """symbols.f90.in, with each operator for each pair of types of which one is a term."""
    kinds = (_TERM, "real(4)", "real(8)", "integer")
    pairs = [pair for pair in itertools.product(kinds, repeat=2) if _TERM in pair]
    bodies = {sign: (_TERM, f"c%number = make_term({code}, ") for sign, code in OPERATIONS.items() if len(sign) == 1}
    bodies |= {
        sign.replace("!", "/"): ("logical", f"c = 0 /= compare({truths}, ") for sign, truths in COMPARISONS.items()
    }
    interfaces, procedures = [], list[str]()
    for place, (sign, (result, start)) in enumerate(bodies.items()):
        names = [f"operator_{place}_{number}" for number in range(len(pairs))]
        interfaces += [f"public :: operator({sign})", f"interface operator({sign})"]
        interfaces += [f"module procedure {', '.join(names)}", "end interface"]
        for name, pair in zip(names, pairs, strict=True):
            procedures += _operator(name, pair, result, start)
    template = (_HERE / "symbols.f90.in").read_text(encoding="utf-8")
    return template.replace("@interfaces@", "\n".join(interfaces)).replace("@operators@", "\n".join(procedures))


def _operator(name: str, kinds: tuple[str, ...], result: str, start: str) -> Iterator[str]:
    operands = [
        f"{v}%number" if kind == _TERM else f"make_constant(dble({v}))" for v, kind in zip("ab", kinds, strict=True)
    ]
    yield f"elemental function {name}(a, b) result(c)"
    yield from (f"{kind}, intent(in) :: {variable}" for variable, kind in zip("ab", kinds, strict=True))
    yield from (f"{result} :: c", f"{start}{', '.join(operands)})", "end function")
