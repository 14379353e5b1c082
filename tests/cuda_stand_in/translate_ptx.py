"""Turns PTX into C++ for the stand-in: translate_ptx.py IN.ptx OUT.cpp

Each kernel becomes a function for one thread. Memory accesses are checked, and barriers and warp
operations call the scheduler. An instruction that is not known here is an error, never a guess.
"""

import re
import sys
from dataclasses import dataclass, field
from pathlib import Path

from ptx_instructions import Operands, is_cooperative, size_of, translate_instruction

DECLARATION = re.compile(
    r"(?:\.visible |\.weak |(?P<extern>\.extern ))*\.(?P<space>param|shared|local|global|const) "
    r"(?:\.align (?P<align>\d+) )?\.(?P<type>\w+) (?:\.ptr )?(?:\.global )?(?:\.align \d+ )?"
    r"(?P<name>[\w$]+)(?:\[(?P<count>\d*)\])?(?: = \{?(?P<values>[^}]*)\}?)?$"
)
FUNCTION = re.compile(
    r"(?:\.visible |\.weak )?\.(?P<kind>entry|func) (?:\((?P<result>[^)]*)\) )?(?P<name>[\w$]+) ?"
    r"\((?P<parameters>[^)]*)\)(?P<directives>[^{;]*)(?P<end>[{;])"
)


@dataclass
class Variable:
    space: str
    name: str
    align: int
    size: int
    values: str | None

    @staticmethod
    def parse(text: str) -> "Variable":
        match = DECLARATION.match(text.strip())
        if match is None or (match["values"] and match["type"] != "b8"):
            raise SystemExit(f"unknown declaration: {text}")
        unit = size_of(match["type"])
        count = 1 if match["count"] is None else int(match["count"] or 0)
        name = match["name"]
        return Variable(match["space"], name, int(match["align"] or unit), unit * count, match["values"])


def round_up(value: int, unit: int) -> int:
    return -(-value // unit) * unit


@dataclass
class Function(Operands):
    """Registers and labels are renamed by scope and hoisted, since a goto may not cross a declaration."""

    module: dict[str, Variable]
    scopes: list[dict[str, tuple[str, str]]] = field(default_factory=lambda: [{}])
    locals: dict[str, str] = field(default_factory=dict)
    lines: list[str] = field(default_factory=list)
    names: int = 0
    shared_bytes: int = 0
    cooperative: bool = False

    def fresh(self) -> str:
        self.names += 1
        return f"v{self.names}"

    def declare_registers(self, text: str) -> None:
        _, kind, names = text.split(" ", 2)
        for name in names.replace(" ", "").split(","):
            family = re.match(r"(.*)<(\d+)>", name)
            for each in [f"{family[1]}{k}" for k in range(int(family[2]))] if family else [name]:
                self.scopes[-1][each] = (self.fresh(), kind[1:])

    def declare(self, variable: Variable, scope: int = -1) -> None:
        if variable.space == "shared" and variable.size == 0:
            address = "thread.dynamic_shared"
        elif variable.space == "shared":
            offset = round_up(self.shared_bytes, variable.align)
            address, self.shared_bytes = str(offset), offset + variable.size
        else:
            name = self.fresh()
            self.locals[name] = f"alignas({variable.align}) u8 {name}[{variable.size}];"
            address = f"(u64){name}"
        self.scopes[scope][variable.name] = (address, "address")

    def look_up(self, name: str) -> tuple[str, str] | None:
        for scope in reversed(self.scopes):
            if name in scope:
                text, kind = scope[name]
                if kind != "address":
                    self.locals[text] = f"{self.register_type(kind)} {text} = 0;"
                return text, kind
        if name not in self.module:
            return None
        if self.module[name].space != "shared":
            return f"(u64){identifier(name)}", "address"
        self.declare(self.module[name], 0)
        return self.scopes[0][name]

    def add_statement(self, text: str) -> None:
        if text.startswith(".reg "):
            self.declare_registers(text)
        elif text.startswith(".") and not text.startswith((".pragma", ".loc ")):
            self.declare(Variable.parse(text))
        elif not text.startswith("."):
            self.cooperative |= is_cooperative(text)
            self.lines.append(translate_instruction(text, self))

    def add_body(self, text: str, position: int) -> int:
        """Reads from after the opening brace, and returns the position after the closing one."""
        token = re.compile(r" ?(?:([{}])|([\w$]+):(?!:)|([^;]*);)")
        while self.scopes:
            match = token.match(text, position)
            position = match.end()
            if match[1] == "{":
                self.scopes.append({})
            elif match[1] == "}":
                self.scopes.pop()
            elif match[2]:
                self.lines.append(f"{identifier(match[2])}:;")
            else:
                self.add_statement(match[3].strip())
        return position

    def body(self) -> str:
        return (
            "{\n[[maybe_unused]] u64 carry = 0;\n" + "\n".join([*self.locals.values(), *self.lines]) + "\n}"
        )


def identifier(name: str) -> str:
    return name.replace("$", "_S")


def translate(ptx: str) -> str:
    text = re.sub(r"\s+", " ", re.sub(r"//[^\n]*", "", ptx))
    architecture = re.search(r"\.target sm_(\d+)", text)[1]
    text = re.sub(r"\.(version|target|address_size) \S+", "", text)
    variables: dict[str, Variable] = {}
    output, kernels, ranges = ['#include "ptx_support.hpp"', "namespace {"], [], []
    position = 0
    while match := re.compile(r" *(?=\S)").match(text, position):
        header = FUNCTION.match(text, match.end())
        if header is None:
            position = text.index(";", match.end()) + 1
            variable = Variable.parse(text[match.end() : position - 1])
            variables[variable.name] = variable
            if variable.space != "shared":
                name = identifier(variable.name)
                output.append(
                    f"alignas({variable.align}) u8 {name}[{variable.size}] = {{{variable.values or ''}}};"
                )
                ranges.append(f"{{{name}, {variable.size}}}")
            continue

        function, name = Function(variables), identifier(header["name"])
        listed = [header["result"] or "", *header["parameters"].split(",")]
        parameters = [Variable.parse(each) for each in listed if each.strip()]
        places, end = [], 0
        for k, parameter in enumerate(parameters):
            offset = round_up(end, parameter.align)
            places.append(f"{{{offset}, {parameter.size}}}")
            end = offset + parameter.size
            address = f"(arguments + {offset})" if header["kind"] == "entry" else f"p{k}"
            function.scopes[0][parameter.name] = (address, "address")
        formal = ["arguments"] if header["kind"] == "entry" else [f"p{k}" for k in range(len(parameters))]
        signature = f"void {name}(Thread& thread{''.join(', u64 ' + each for each in formal)})"
        position = header.end()
        if header["end"] == ";":
            output.append(signature + ";")
            continue
        position = function.add_body(text, position)
        output.append(signature + function.body())
        if header["kind"] == "func" and (function.cooperative or function.shared_bytes):
            raise SystemExit(f"{name} is no kernel, but has a barrier or shared memory")
        if header["kind"] == "entry":
            bound = re.search(r"\.maxntid (\d+)", header["directives"])
            kernels.append(
                f'{{"{header["name"]}", {name}, {{{", ".join(places)}}}, {len(places)}, {end}, '
                f"{bound[1] if bound else 1024}, {function.shared_bytes}, "
                f"{str(function.cooperative).lower()}, {architecture}}}"
            )
    output += [
        "const Kernel kernels[] = {" + ",\n".join([*kernels, "{}"]) + "};",
        "const Range variables[] = {" + ", ".join([*ranges, "{}"]) + "};",
        "}",
        'extern "C" const Module stand_in_module{kernels, variables};\n',
    ]
    return "\n".join(output)


if __name__ == "__main__":
    Path(sys.argv[2]).write_text(translate(Path(sys.argv[1]).read_text()))
