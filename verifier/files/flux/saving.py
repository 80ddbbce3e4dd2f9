"""Writing a flux record as CSV."""

from decimal import Decimal
from fractions import Fraction
from pathlib import Path

from verifier.arithmetic.numbers import round_up, text
from verifier.base.budget import checkpoint
from verifier.base.errors import InputError
from verifier.files.atomic import PathLike, check_writable, whole_file
from verifier.files.decoding import file_name, naming, size_text
from verifier.files.flux.flux import Flux
from verifier.files.flux.headers import parse_angle
from verifier.files.flux.loading import as_flux
from verifier.files.flux.reading import MAX_BYTES
from verifier.files.flux.rings import Angle
from verifier.files.flux.sensors import place
from verifier.problem.record import TURN, Unit

_CSV_SUFFIXES = ("", ".csv", ".txt", ".dat")
_WRITTEN_PLACES = 15
# Headers of that many places are read back as good to this part of a turn.
_READ_BACK = Fraction(2, 10**14)


def check_flux_target(path: PathLike) -> None:
    """Refuse, before any long work, a place that cannot be written or a name that promises another format."""
    name = file_name(path)
    suffix = Path(name).suffix
    if suffix.lower() not in _CSV_SUFFIXES:
        raise InputError(f"{name}: flux is written as CSV, not as {suffix}. End the name with .csv.")
    check_writable(path)


def save_flux(flux: object, path: PathLike, *, angles: object = None) -> None:
    """Write a CSV at `path` that `load_flux` reads back to the same doubles at the same angles.

    `flux` is a Flux, or anything that Flux takes, with `angles` as there. A missing reading is written as
    nan. `notes` are not kept. A `start`, or an `angle_error` that the headers cannot show, is written as a
    comment that names the option to give.
    """
    check_flux_target(path)
    with naming(f"{file_name(path)}: cannot save this flux"):
        valid, _ = as_flux(flux, angles=angles)
    record = flux if isinstance(flux, Flux) and angles is None else valid
    typed = _typed_angles(record)
    with whole_file(path) as stream:
        stream.write(",".join(["t", *map(_header, typed or _exact_angles(record))]).encode() + b"\n")
        for time, row in zip(record.times.tolist(), record.readings, strict=True):
            checkpoint()
            line = ",".join(map(repr, [time, *row.tolist()])).replace(".0,", ",").removesuffix(".0")
            stream.write(line.encode() + b"\n")
            if stream.tell() > MAX_BYTES:
                raise InputError(
                    f"{path}: the file would exceed {size_text(MAX_BYTES)}. Use fewer times or sensors."
                )
        if record.start:
            stream.write(f"# Give --start {text(record.start)}\n".encode())
        if not typed and (turns := record.angle_error / TURN[record.unit]) > _READ_BACK:
            stream.write(f"# Give --angle-error {text(round_up(360 * turns, 3))}\n".encode())


def _typed_angles(flux: Flux) -> list[Angle]:
    """The rounded headers of a ring as they were read, if they still say where it is and how well."""
    angles = [angle for label in flux.labels if flux.angle_error and (angle := parse_angle(label.lower()))]
    if len(angles) != flux.sensors or any(angle.unit != flux.unit for angle in angles):
        return []
    placed = place(angles, flux.unit, "any")
    same = (placed.directions, placed.first, placed.error) == (
        flux.angles,
        flux.first_angle,
        flux.angle_error,
    )
    return angles if same else []


def _exact_angles(flux: Flux) -> list[Angle]:
    """The shortest exact decimals, unless there are none or they would be read as rounded."""
    scale = TURN[flux.unit]
    full = []
    for turn, radians in flux.directions:
        checkpoint()
        angle = turn * scale + radians * scale / TURN["rad"] if radians else turn * scale
        full.append(Angle(round(angle * 10**_WRITTEN_PLACES), _WRITTEN_PLACES, flux.unit))
    short = [_shortest(angle.digits, flux.unit) for angle in full]
    return full if place(short, flux.unit, "any").grid else short


def _shortest(digits: int, unit: Unit) -> Angle:
    checkpoint()
    places = _WRITTEN_PLACES
    while places and digits % 10 == 0:
        digits, places = digits // 10, places - 1
    return Angle(digits, places, unit)


def _header(angle: Angle) -> str:
    return f"{Decimal(f'{angle.digits}e{-angle.places}'):{'f' if angle.places >= 0 else 'e'}} {angle.unit}"
