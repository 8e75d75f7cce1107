"""Run as a script, this rewrites the second part of docs/reference/design-file.md from the declared layers."""

from pathlib import Path

from fielddrain.core.plan import layers, tables

PAGE = Path(__file__).parents[2] / "docs" / "reference" / "design-file.md"
START = "## Layers and tables\n"


def reference():
    alike = {}
    for layer in (*layers.MAP_LAYERS, *tables.TABLES):
        alike.setdefault((layer.geometry, layer.help, layer.columns), []).append(f"`{layer.name}`")
    lines = [START]
    for (geometry, help, columns), names in alike.items():
        lines += [f"### {', '.join(names)}\n", f"{geometry or 'Table'}. {help}\n"]
        if rows := [f"| `{column.name}` | {column.unit} | {column.help} |" for column in columns if column.help]:
            lines.append("\n".join(["| Column | Unit | Meaning |", "|---|---|---|", *rows, ""]))
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(PAGE.read_text("utf-8").partition(START)[0] + reference(), "utf-8")
