"""Turn the variables of all modules into one set of definitions, named `module.variable`."""

from dataclasses import replace

from sdmodel.formats.translation.ranges import Ranges
from sdmodel.formats.translation.report import Refusal, Report
from sdmodel.formats.translation.syntax import Name, Operation, Piece, Unreadable
from sdmodel.formats.xmile.definitions import blank_definition, read_variable
from sdmodel.formats.xmile.document import Element
from sdmodel.formats.xmile.entities import Entity, key_of
from sdmodel.formats.xmile.equations import parse_equation, plain_name
from sdmodel.formats.xmile.modules import Member, Module, Modules
from sdmodel.model.names import canonical

_DRIVING = ("conveyor", "queue", "oven")


def flatten(modules: Modules, ranges: Ranges, report: Report) -> dict[str, Entity]:
    members = modules.members
    for member in members.values():
        with report.about(member.name, member.element.line):
            _share_options(member.element)
    driven = {
        canonical(member.module.prefix + plain_name(outflow.text))
        for member in members.values()
        if any(map(member.element.first, _DRIVING))
        for outflow in member.element.all("outflow")
    }
    entities: dict[str, Entity] = {}
    for key, member in members.items():
        if member.source:
            found = [_input(member, members[member.source], report)]
        else:
            found = _read(member, ranges, report, key in driven)
        entities |= {each.key: each for each in found}
    for key, member in members.items():
        entities[key].source = entities.get(member.source)
    for module in modules.all:
        _set_sectors(module, entities)
    return entities


def is_non_negative(element: Element, *owners: Element) -> bool:
    """The nearest setting wins: the variable's, then its model's, then the file's."""
    settings = element.all("non_negative")
    for owner in owners:
        settings += owner.all("behavior", element.tag, "non_negative")
        settings += owner.all("behavior", "non_negative")
    return bool(settings) and settings[0].text.lower() != "false"


def _share_options(element: Element) -> None:
    """An array may give a stock's or a flow's options in each cell, if they are all the same."""
    for tag in (*_DRIVING, "non_negative", "leak"):
        options = [cell.first(tag) or element.first(tag) for cell in element.all("element")]
        contents = [option and option.content() for option in options]
        if any(content != contents[0] for content in contents):
            raise Refusal(f"its cells differ in <{tag}>, which is not supported")
        if options and options[0] is not None:
            element.children = (options[0], *element.children)


def _input(member: Member, source: Member, report: Report) -> Entity:
    entity = blank_definition(member.element, member.module.prefix)
    piece = Piece(Unreadable(), member.element.line, entity.ranges or ())
    with report.about(entity.name, piece.line):
        cell = parse_equation(f"x{member.source_cell}")
        piece.body = Name(f".{source.name}", cell.subscripts if isinstance(cell, Name) else ())
    return replace(entity, pieces=[piece])


def _read(member: Member, ranges: Ranges, report: Report, driven: bool) -> list[Entity]:
    element, module = member.element, member.module
    entity, *parts = read_variable(element, module.prefix, ranges, report, driven)
    entity.is_imported = member.is_imported
    entity.non_negative = is_non_negative(element, module.model, module.file.root)
    with report.about(entity.name, element.line):
        if (factor := parse_equation(element.text_of("multiplier"))) is not None:
            product = Operation("mul", (Name(f".{entity.name}"), factor))
            entity.multiplied = Entity(
                f"{entity.name} #multiplied",
                [Piece(product, element.line, entity.ranges or ())],
                entity.ranges,
                module=entity.module,
                part_of=entity.name,
            )
            parts.append(entity.multiplied)
    for threshold in element.all("event_poster", "threshold"):
        if any(each.get("sim_action").lower() == "stop" for each in threshold.all("event")):
            message = f"an event stops Stella's run if it crosses {threshold.get('value')}"
            report.warn_about(entity.name, threshold.line, f"{message}. This run goes on")
    return [entity, *parts]


def _set_sectors(module: Module, entities: dict[str, Entity]) -> None:
    groups = [each for each in module.model.variables() if each.tag == "group"]
    for group in [*groups, *module.model.all("views", "view", "group")]:
        for member in group.children:
            key = key_of(entities, module.prefix, plain_name(member.get("name") or member.text))
            if key is not None and member.tag in ("entity", "var", "item"):
                entities[key].sector = module.prefix + plain_name(group.get("name"))
