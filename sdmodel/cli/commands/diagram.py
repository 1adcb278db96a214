"""`sdmodel diagram`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from sdmodel.cli.options import Study, takes_study_unfitted
from sdmodel.cli.terminal import say


@takes_study_unfitted
def command(
    study: Study,
    out: Annotated[Path, typer.Option(help="An .svg or .png file to write.")] = Path("diagram.svg"),
    sector: Annotated[str | None, typer.Option(help="One sector, in place of the whole.")] = None,
    detail: Annotated[
        str, typer.Option(help="stocks, full, or auto: stocks for the whole of a large model.")
    ] = "auto",
) -> None:
    """Draw the stocks, flows and links."""
    from sdmodel.report.diagram import diagram

    options: dict[str, Any] = {"detail": detail}
    picture = diagram(study, sector, **options)
    picture.save(out)
    say(f"Wrote {out}")
    if detail == "auto" and picture.detail == "stocks":
        say("It shows stocks and flows only. --detail full adds every variable and link.")
        if len(picture.sectors) > 1:
            say(f"--sector draws one of: {'; '.join(picture.sectors)}")
