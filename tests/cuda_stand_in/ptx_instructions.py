"""The meaning of each PTX instruction that nvcc and NVRTC make of our kernels, as a C++ statement."""

import re

SPECIAL_REGISTERS = {
    "%tid.x": "thread.index",
    "%ntid.x": "thread.block_size",
    "%ctaid.x": "thread.block",
    "%nctaid.x": "thread.blocks",
    "%laneid": "(thread.index % 32)",
    "%lanemask_le": "(~0U >> (31 - thread.index % 32))",
    "%lanemask_lt": "((1U << thread.index % 32) - 1)",
}
INFIX = {"add": "+", "sub": "-", "mul": "*", "div": "/", "rem": "%", "and": "&", "or": "|", "xor": "^"}
COMPARISONS = {
    "eq": "{0} == {1}",
    "ne": "{0} < {1} || {0} > {1}",
    "lt": "{0} < {1}",
    "le": "{0} <= {1}",
    "gt": "{0} > {1}",
    "ge": "{0} >= {1}",
    "equ": "!({0} < {1} || {0} > {1})",
    "neu": "{0} != {1}",
    "ltu": "!({0} >= {1})",
    "leu": "!({0} > {1})",
    "gtu": "!({0} <= {1})",
    "geu": "!({0} < {1})",
    "num": "{0} == {0} && {1} == {1}",
    "nan": "{0} != {0} || {1} != {1}",
}
FLOAT_FUNCTIONS = {"abs": "fabs", "min": "fmin", "max": "fmax", "fma": "fma", "sqrt": "sqrt", "ex2": "exp2"}
ROUNDINGS = {"rni": "nearbyint", "rzi": "trunc", "rmi": "floor", "rpi": "ceil"}
TYPE = re.compile(r"pred|[bsuf](8|16|32|64)")


def size_of(kind: str) -> int:
    return int(kind[1:]) // 8


def type_of(kind: str) -> str:
    return "bool" if kind == "pred" else kind.replace("b", "u")


def is_polling(parts: list[str]) -> bool:
    """A thread that reads what another is to write gives way to the others first."""
    return parts[0] == "ld" and bool({"volatile", "acquire", "relaxed"} & set(parts))


def split(text: str) -> tuple[str | None, list[str], list[str]]:
    match = re.match(r"(?:@(\S+) )?(\S+) ?(.*)", text)
    operands = re.findall(r"\{[^}]*\}|\([^)]*\)|\[[^]]*\]|[^, ]+", match[3])
    return match[1], match[2].split("."), operands


def is_cooperative(text: str) -> bool:
    parts = split(text)[1]
    return parts[0] in ("bar", "barrier", "shfl", "vote") or is_polling(parts)


def members(operand: str) -> list[str]:
    return [each for each in operand.strip("{}()").replace(" ", "").split(",") if each]


def convert(text: str, source: str, target: str) -> str:
    """Keeps the bits, as a register of another type would."""
    if source == target:
        return text
    if source[0] == "f":
        text = f"bits({text})"
    return f"as_{target}({text})" if target[0] == "f" else f"({target}){text}"


class Operands:
    def look_up(self, name: str) -> tuple[str, str] | None:
        """The C++ for a name, and its PTX type or "address"."""
        raise NotImplementedError

    @staticmethod
    def register_type(kind: str) -> str:
        return type_of(kind).replace("s", "u")

    def get(self, operand: str, kind: str) -> str:
        wanted = type_of(kind)
        if operand.startswith("!"):
            return "!" + self.get(operand[1:], kind)
        if operand.startswith("{"):
            width = 8 * size_of(kind) // len(members(operand))
            parts = [
                f"(u64){self.get(each, f'b{width}')} << {k * width}"
                for k, each in enumerate(members(operand))
            ]
            return convert(f"({' | '.join(parts)})", "u64", wanted)
        if found := self.look_up(operand):
            return convert(found[0], "u64" if found[1] == "address" else self.register_type(found[1]), wanted)
        if operand in SPECIAL_REGISTERS:
            return convert(SPECIAL_REGISTERS[operand], "u32", wanted)
        if re.fullmatch(r"0[dDfF][0-9A-Fa-f]+", operand):
            return convert(f"0x{operand[2:]}ULL", "u64", wanted)
        return convert(f"{int(operand.rstrip('U'), 0) % 2**64}ULL", "u64", wanted)

    def set(self, operand: str, kind: str, value: str) -> str:
        value = f"({type_of(kind)})({value})"
        if operand == "_":
            return ""
        if operand.startswith("{"):
            width = 8 * size_of(kind) // len(members(operand))
            whole = convert(value, type_of(kind), "u64")
            parts = [
                self.set(each, f"b{width}", f"whole >> {k * width}")
                for k, each in enumerate(members(operand))
            ]
            return f"{{ const u64 whole = {whole}; {' '.join(parts)} }}"
        name, own = self.look_up(operand)
        return f"{name} = {convert(value, type_of(kind), self.register_type(own))};"

    def pointer(self, operand: str, parts: list[str], size: int) -> str:
        base, _, offset = operand.strip("[]").replace(" ", "").partition("+")
        if "shared" in parts:
            return f"in_shared(thread, (u32)({self.get(base, 'u32')} + {offset or 0}), {size})"
        address = f"{self.get(base, 'u64')} + {offset or 0}"
        if {"param", "local", "const"} & set(parts):
            return f"(u8*)({address})"
        return f"in_global(thread, {address}, {size})"


def access_memory(parts: list[str], kind: str, operands: list[str], names: Operands) -> str:
    own, size = type_of(kind), size_of(kind)
    if parts[0] == "atom" and "add" in parts:
        at = names.pointer(operands[1], parts, size)
        add = f"store_{own}(at, old + {names.get(operands[2], kind)});"
        return f"{{ u8* at = {at}; const {own} old = load_{own}(at); {add} {names.set(operands[0], kind, 'old')} }}"
    place, values = (operands[1], operands[0]) if parts[0] == "ld" else operands
    steps = [
        names.set(each, kind, f"load_{own}(at + {k * size})")
        if parts[0] == "ld"
        else f"store_{own}(at + {k * size}, {names.get(each, kind)});"
        for k, each in enumerate(members(values))
    ]
    pause = "thread.scheduler->pause(thread); " if is_polling(parts) else ""
    return f"{{ {pause}u8* at = {names.pointer(place, parts, size * len(steps))}; {' '.join(steps)} }}"


def cooperate(parts: list[str], operands: list[str], names: Operands) -> str | None:
    words = [names.get(each, "b32") for each in operands[1:]]
    if parts[:2] == ["bar", "warp"]:
        return f"thread.scheduler->exchange(thread, {names.get(operands[0], 'b32')}, 0);"
    if parts[1] == "sync" and operands == ["0"]:
        return "thread.scheduler->barrier(thread, false);"
    if parts[1:3] == ["red", "or"] and operands[1] == "0":
        return names.set(operands[0], "pred", f"thread.scheduler->barrier(thread, {words[1]})")
    if parts[0] == "vote" and "ballot" in parts:
        return names.set(operands[0], "b32", f"ballot(thread, {words[0]}, {words[1]})")
    if parts[0] == "shfl" and parts[2] in ("up", "down", "bfly", "idx"):
        value, _, valid = operands[0].partition("|")
        result = names.set(value, "b32", "got.value") + (
            names.set(valid, "pred", "got.valid") if valid else ""
        )
        return (
            f"{{ const Shuffled got = shuffle(thread, Shuffle::{parts[2]}, {', '.join(words)}); {result} }}"
        )
    return None


def convert_number(parts: list[str], target: str, source: str, value: str) -> str | None:
    rounding = next((ROUNDINGS[part] for part in parts if part in ROUNDINGS), None)
    if "sat" in parts or {"rz", "rm", "rp"} & set(parts):
        return None
    if rounding:
        value = f"__builtin_{rounding}({value})"
    return f"saturated<{type_of(target)}>({value})" if source[0] == "f" and target[0] != "f" else value


def compute_float(name: str, parts: list[str], kind: str, values: list[str]) -> str | None:
    if {"rz", "rm", "rp", "sat"} & set(parts):
        return None
    suffix = "f" if kind == "f32" else ""
    if name in INFIX:
        return f"{values[0]} {INFIX[name]} {values[1]}"
    if name in FLOAT_FUNCTIONS:
        return f"__builtin_{FLOAT_FUNCTIONS[name]}{suffix}({', '.join(values)})"
    if name in ("rcp", "rsqrt"):
        exact = f"1 / {values[0]}" if name == "rcp" else f"1 / __builtin_sqrt({values[0]})"
        return f"upper_word({exact})" if "approx" in parts and "ftz" in parts and kind == "f64" else exact
    return {"neg": "-{0}", "copysign": "__builtin_copysign({1}, {0})"}.get(name, "").format(*values) or None


def compute_integer(name: str, parts: list[str], kind: str, values: list[str]) -> str | None:
    if kind == "pred":
        return f"!{values[0]}" if name == "not" else f"{values[0]} {INFIX[name]} {values[1]}"
    width, wide = 8 * size_of(kind), "s128" if kind[0] == "s" else "u128"
    if name in ("mul", "mad", "madc"):
        product = (
            f"({wide}){values[0]} * {values[1]} >> {width}"
            if "hi" in parts
            else f"(u64){values[0]} * {values[1]}"
        )
        values = [f"(u64)({product})" if "wide" in parts else f"(u{width})({product})", *values[2:], "0"]
        name = name.replace("mul", "add").replace("mad", "add")
    if name in ("addc", "subc") or "cc" in parts:
        sign = INFIX[name[:3]]
        total = (
            f"(u128)(u{width}){values[0]} {sign} (u{width}){values[1]} {sign} {'carry' if name[3:] else 0}"
        )
        return f"keeping_carry({total}, {width}, carry)" if "cc" in parts else total
    if name in ("div", "rem"):
        return f"{values[1]} == 0 ? -1 : {values[0]} {INFIX[name]} {values[1]}"
    if name in INFIX:
        return f"(u64){values[0]} {INFIX[name]} {values[1]}"
    formulas = {
        "not": "~{0}",
        "neg": "-(u64){0}",
        "abs": "{0} < 0 ? -(u64){0} : {0}",
        "min": "{0} < {1} ? {0} : {1}",
        "max": "{0} > {1} ? {0} : {1}",
        "shl": "(u32){1} < {width} ? (u64){0} << (u32){1} : 0",
        "shr": "(u32){1} < {width} ? {0} >> (u32){1} : {0} >> ({width} - 1) >> 1",
        "clz": "{0} == 0 ? {width} : __builtin_clzll({0}) - (64 - {width})",
        "popc": "__builtin_popcountll({0})",
        "bmsk": "{0} > 31 ? 0 : ({1} > 31 ? ~0U : (1U << {1}) - 1) << {0}",
    }
    if name == "bfe" and kind[0] == "u":
        return f"{values[0]} >> {values[1]} & (((u128)1 << {values[2]}) - 1)"
    return formulas[name].format(*values, width=width) if name in formulas and "wrap" not in parts else None


def compute(parts: list[str], kinds: list[str], operands: list[str], names: Operands) -> str | None:
    name, kind = parts[0], kinds[-1]
    result = f"{kind[0]}{16 * size_of(kind)}" if "wide" in parts else kinds[0]
    sources = [kind] * 3
    if name == "selp":
        sources[2] = "pred"
    elif name in ("shl", "shr"):
        sources[1] = "u32"
    elif name == "mad":
        sources[2] = result
    values = [f"({names.get(each, source)})" for each, source in zip(operands[1:], sources)]
    if name == "mov":
        value = values[0]
    elif name == "cvta":
        shift = "- (u64)thread.shared" if "to" in parts else "+ (u64)thread.shared"
        value = f"{values[0]} {shift if 'shared' in parts else ''}"
    elif name == "selp":
        value = f"{values[2]} ? {values[0]} : {values[1]}"
    elif name == "setp" and len(operands) == 3:
        result, value = "pred", COMPARISONS[parts[1]].format(*values)
    elif name == "cvt":
        value = convert_number(parts, result, kind, values[0])
    else:
        value = (compute_float if kind[0] == "f" else compute_integer)(name, parts, kind, values)
    return value and names.set(operands[0], result, value)


def translate_instruction(text: str, names: Operands) -> str:
    guard, parts, operands = split(text)
    name, kinds = parts[0], [part for part in parts if TYPE.fullmatch(part)]
    if name == "bra":
        statement = f"goto {operands[0].replace('$', '_S')};"
    elif name in ("ret", "exit"):
        statement = "return;"
    elif name == "trap":
        statement = 'thread.scheduler->fault("a kernel has trapped");'
    elif name in ("membar", "fence", "nanosleep"):
        statement = ";"
    elif name == "call":
        callee = next(each for each in operands if not each.startswith("("))
        arguments = [
            names.get(each, "u64") for group in operands if group != callee for each in members(group)
        ]
        statement = f"{callee}({', '.join(['thread', *arguments])});"
    elif name in ("ld", "st") or (name == "atom" and "add" in parts):
        statement = access_memory(parts, kinds[-1], operands, names)
    elif name in ("bar", "barrier", "shfl", "vote"):
        statement = cooperate(parts, operands, names)
    else:
        statement = compute(parts, kinds, operands, names) if kinds else None
    if statement is None:
        raise SystemExit(f"unknown instruction: {text}")
    return f"if ({names.get(guard, 'pred')}) {{ {statement} }}" if guard else statement
