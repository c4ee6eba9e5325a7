"""`ldpclat plot`."""

from pathlib import Path

import click

from ldpclat.cli.options import FILE


@click.command()
@click.argument("paths", metavar="FILE...", type=FILE, nargs=-1, required=True)
@click.option("-o", "--output", type=FILE, required=True, help="A .png, .pdf or .svg file.")
@click.option(
    "--x-axis",
    type=click.Choice(["snr", "vnr"], case_sensitive=False),
    default="snr",
    show_default=True,
    help="What the x axis shows.",
)
@click.option("--bounds", is_flag=True, help="Draw the two sphere bounds too.")
@click.option("--label", "labels", multiple=True, help="A legend text. Give one for each file.")
@click.option("--title", help="The title; an empty one leaves it out.")
def plot(
    paths: tuple[Path, ...],
    output: Path,
    x_axis: str,
    bounds: bool,
    labels: tuple[str, ...],
    title: str | None,
) -> None:
    """Draw results or outage files beside the outage limit.

    \b
    Example:
      ldpclat plot results/double.h5 results/triple.h5 --x-axis vnr --output curves.pdf
    """
    import ldpclat

    ldpclat.plot(paths, output, x_axis=x_axis, bounds=bounds, labels=labels, title=title)
