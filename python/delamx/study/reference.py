"""Generates the study-file reference: python -m delamx.study.reference > docs/study-file.md"""

from pathlib import Path

from jinja2 import StrictUndefined, Template

from delamx.reading import limits
from delamx.reading.keys import Table, keys_of
from delamx.reading.kinds import ListOf, Physical
from delamx.reading.mistakes import show
from delamx.simulation import model
from delamx.study import schema


def reference_page() -> str:
    source = Path(__file__).with_name("reference.md.jinja").read_text(encoding="utf-8")
    template = Template(source, undefined=StrictUndefined, keep_trailing_newline=True)
    return str(template.render(keys=_key_table, schema=schema, limits=limits, model=model))


def _key_table(table: type[Table]) -> str:
    rows = [("Key", "Value", "Unit", "Default", "Meaning"), ("---",) * 5]
    for name, key in keys_of(table).items():
        field = table.model_fields[name]
        if field.is_required():
            default = "required"
        else:
            default = key.absent if field.default is None else f"`{show(field.default)}`"
        item = key.kind.item if isinstance(key.kind, ListOf) else key.kind
        label = f"`{name}`" + " †" * isinstance(item, Physical)
        rows.append((label, key.kind.describe(), key.unit, default, key.meaning))
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


if __name__ == "__main__":
    print(reference_page(), end="")
