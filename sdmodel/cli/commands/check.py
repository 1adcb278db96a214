"""`sdmodel check`."""

from typing import Annotated

import typer

from sdmodel.cli.options import Study, takes_study_unfitted
from sdmodel.cli.terminal import say, show_table


@takes_study_unfitted
def command(
    study: Study,
    skip: Annotated[
        list[str] | None,
        typer.Option(metavar="CHECK", help="Leave out units, unused, negative or step."),
    ] = None,
    signed: Annotated[
        list[str] | None, typer.Option(metavar="STOCK", help="A stock that may be negative.")
    ] = None,
    tolerance: Annotated[
        float, typer.Option(help="The share by which halving the step may move a stock.")
    ] = 0.05,
    inferred: Annotated[
        bool, typer.Option("--inferred", help="List the units that were inferred.")
    ] = False,
) -> None:
    """Check units, unused variables, negative stocks and the step. Exits with 1 on a fault."""
    from sdmodel.analysis.checks import check

    findings = check(study, skip=skip or (), signed=signed or (), tolerance=tolerance)
    if inferred:
        show_table(["Variable", "Inferred unit"], findings.inferred.items())
    say(str(findings))
    if not findings.ok:
        raise typer.Exit(1)
