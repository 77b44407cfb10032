"""Every command, with its arguments and options."""

import textwrap

from fracrel.cli import command_names, parser

from .markdown import paragraphs, prose, table


def commands():
    return paragraphs(*map(_command, command_names()))


def _wrapped(usage):
    whole = " ".join(part.replace(" ", "\0") for part in usage)
    lines = textwrap.fill(whole, 80, subsequent_indent="    ", break_on_hyphens=False)
    return lines.replace("\0", " ")


def _command(name):
    command, usage, rows = parser(name), [f"fracrel {name}"], []
    for each in command.params:
        if each.param_type_name == "argument":
            words = each.metavar or each.name.upper()
        else:
            value = "" if each.is_flag else each.metavar or "VALUE"
            words = f"{' / '.join(each.opts + each.secondary_opts)} {value}".strip()
        usage.append(words if each.required else f"[{words}]")
        default = "" if each.default is None or each.default is False else f"`{each.default}`"
        rows.append([f"`{words}`", "required" if each.required else default, prose(each.help)])
    return paragraphs(
        f"## fracrel {name}",
        prose(command.help),
        f"```text\n{_wrapped(usage)}\n```",
        table(["Argument", "Default", "Meaning"], rows) if rows else "",
    )
