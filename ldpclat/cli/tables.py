"""Results and outage curves as tables for a person, and as CSV."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ldpclat.cli.output import format_table

if TYPE_CHECKING:
    from ldpclat.results.outage_curves import OutageCurve
    from ldpclat.results.results import Point, Results

_POINT_HEADER = (
    "decoder",
    "SNR dB",
    "VNR dB",
    "FER",
    "95% interval",
    "outage",
    "gap dB",
    "frames",
    "errors",
    "stopped by",
)
_DOUBTS = {
    "few_errors": "Unreliable: a few errors carry most of the weight. {advice}",
    "mild_fades": "Likely too low: errors in mild fades may matter, and are too rare to sample.",
    "rounding": "Likely too high: many errors come in fades too uneven for double precision.",
}
_OUTAGE_HEADER = {
    "outage": "outage",
    "sphere_bound": "sphere bound",
    "symbol_sphere_bound": "symbol sphere bound",
}


def format_results(results: "Results") -> str:
    label = results.config.get("label")
    title = results._experiment.title
    parts = [f"{label}: {title}" if label else title]
    if not results.points:
        return f"{parts[0]}\nNo point has any frames yet."
    parts.append(format_table(_POINT_HEADER, [_point_row(p) for p in results.points], "<>>>>>>>><"))
    if notes := _footnotes(results.points):
        parts.append("\n".join(notes))
    if results.curves:
        rows = [
            (
                curve.decoder,
                f"{curve.diversity:.2f} ± {curve.diversity_margin:.2f}",
                f"{curve.outage_diversity:.2f}",
                f"{curve.from_snr_db:.4g} to {curve.to_snr_db:.4g} dB",
            )
            for curve in results.curves
        ]
        parts.append(format_table(("decoder", "diversity", "limit's slope", "over"), rows, "<>><"))
    return "\n\n".join(parts)


def _footnotes(points: Sequence["Point"]) -> list[str]:
    notes = []
    if any(point.is_upper_bound for point in points):
        notes.append(
            "< An upper bound: too few errors were seen, or the fading is too weak to sample them."
        )
    for doubt, text in _DOUBTS.items():
        marked = [point for point in points if point.doubt == doubt and not point.is_upper_bound]
        rules = sorted({point.stop_reason for point in marked} - {"unfinished", "merged"})
        advice = f"Raise {' and '.join(f'stop.{rule}' for rule in rules)}." if rules else "Run on."
        if marked:
            notes.append(f"? {text.format(advice=advice)}")
    return notes


def _decibels(value: float) -> str:
    return f"{value:z.2f}"


def _point_row(point: "Point") -> tuple[str, ...]:
    doubt = "" if point.reliable else "? "
    return (
        point.decoder,
        _decibels(point.snr_db),
        _decibels(point.vnr_db),
        f"{doubt}{point.fer:.2e}" if not point.is_upper_bound else f"< {point.fer_high:.2e}",
        f"{point.fer_low:.2e} to {point.fer_high:.2e}",
        f"{point.outage:.2e}",
        "-" if point.gap_db is None else _decibels(point.gap_db),
        f"{point.frames:,}",
        f"{point.frame_errors:,}",
        point.stop_reason,
    )


def format_outage(curves: Sequence["OutageCurve"]) -> str:
    tables = []
    for curve in curves:
        has_estimate = "monte_carlo" in curve.points[0]
        header = ["SNR dB", "VNR dB", *_OUTAGE_HEADER.values()]
        header += ["Monte Carlo outage", "95% interval"] if has_estimate else []
        rows = []
        for point in curve.points:
            row = [_decibels(point[key]) for key in ("snr_db", "vnr_db")]
            row += [f"{point[key]:.4e}" for key in _OUTAGE_HEADER]
            if has_estimate:
                low, high = point["monte_carlo_low"], point["monte_carlo_high"]
                estimate = f"{point['monte_carlo']:.4e}" if low else f"< {high:.2e}"
                row += [estimate, f"{low:.2e} to {high:.2e}"]
            rows.append(row)
        tables.append(f"{curve.title}\n{format_table(header, rows, '>' * len(header))}")
    return "\n\n".join(tables)


def format_csv(columns: Sequence[str], rows: Sequence[Mapping[str, Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_plain(row[column]) for column in columns] for row in rows)
    return text.getvalue()


def _plain(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets the apostrophe that makes it text."""
    is_formula = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if is_formula else value
