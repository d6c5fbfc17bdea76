"""The readers' messages name Python keywords, and a command's user needs the flags."""

import re

import click


def with_flags(message: str, command: click.Command) -> str:
    flags = {
        option.opts[0][2:].replace("-", "_"): "/".join([*option.opts, *option.secondary_opts])
        for option in command.params
        if isinstance(option, click.Option)
    }
    unquoted = re.sub(r"'[^']*'(?!\w)", "", message)
    advised = ("".join(found) for found in re.findall(r"\b(?:set|with) (\w+)|(\w+)=", unquoted))
    named = [flags[name] for name in dict.fromkeys(advised) if name in flags]
    return f"{message} (as flags: {', '.join(named)})" if named else message
