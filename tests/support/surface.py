"""All that a program can lean on, as lines of text that two releases can be compared by."""

import dataclasses
import inspect
from importlib import import_module

from pydantic import BaseModel

_BY_POSITION = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)
_TAGS = ("method", "kind")


@dataclasses.dataclass
class Surface:
    offers: set = dataclasses.field(default_factory=set)
    """What may be used. A later release may add to it."""
    needs: set = dataclasses.field(default_factory=set)
    """Pairs of an offer and what its caller must give. A later release may take from it."""

    def broken_by(self, later):
        gone = [f"gone: {offer}" for offer in self.offers - later.offers]
        demanded = [
            f"{offer} needs {name}"
            for offer, name in later.needs - self.needs
            if offer in self.offers
        ]
        return sorted(gone + demanded)

    def add_name(self, dotted):
        """Adds a function, class or constant. One that cannot be imported is left out."""
        module, _, name = dotted.rpartition(".")
        try:
            value = getattr(import_module(module), name)
        except (ImportError, AttributeError):
            return
        self.offers.add(dotted)
        if inspect.isclass(value):
            self._add_class(dotted, value)
        elif inspect.isfunction(value):
            self._add_parameters(dotted, value)

    def _add_class(self, path, cls):
        own = [base for base in cls.__mro__ if base.__module__.startswith("tailquote")]
        self.offers |= {f"{path} is a {base.__name__}" for base in own if _is_error(base)}
        if issubclass(cls, BaseModel):
            for name, field in cls.model_fields.items():
                self.offers.add(f"{path}.{name}")
                if field.is_required():
                    self.needs.add((path, name))
        elif inspect.isfunction(cls.__init__):
            self._add_parameters(path, cls)
        if dataclasses.is_dataclass(cls):
            self.offers |= {f"{path}.{field.name}" for field in dataclasses.fields(cls)}
        self.needs |= {(path, name) for name in getattr(cls, "__abstractmethods__", ())}
        for name in {name for base in own for name in vars(base)}:
            if not name.startswith(("_", "model_")):
                self.offers.add(f"{path}.{name}")
                if inspect.isroutine(member := getattr(cls, name, None)):
                    self._add_parameters(f"{path}.{name}", member)

    def _add_parameters(self, path, function):
        for place, one in enumerate(inspect.signature(function).parameters.values()):
            if one.kind in (one.VAR_POSITIONAL, one.VAR_KEYWORD):
                self.offers.add(f"{path}(any {one.kind.description})")
                continue
            if one.kind in _BY_POSITION:
                self.offers.add(f"{path}({one.name} at {place})")
            if one.kind != one.POSITIONAL_ONLY:
                self.offers.add(f"{path}({one.name}=)")
            if one.default is one.empty:
                self.needs.add((path, one.name))

    def add_command(self, path, command):
        self.offers.add(path)
        for option in command.params:
            self.offers |= {f"{path} {flag}" for flag in (*option.opts, *option.secondary_opts)}
            if option.required:
                self.needs.add((path, option.opts[0]))
        for name, below in getattr(command, "commands", {}).items():
            self.add_command(f"{path} {name}", below)

    def add_routes(self, document):
        """Adds an OpenAPI file. A field goes by its place in a body, not by its schema's name."""
        schemas = document["components"]["schemas"]
        self._add_schema("an error", schemas["Problem"], schemas, sent=False)
        for path, operations in document["paths"].items():
            for verb, operation in operations.items():
                route = f"{verb.upper()} {path}"
                self.offers |= {route, f"{route} is {operation['operationId']}"}
                for one in operation.get("parameters", ()):
                    place = f"{route} {one['in']} {one['name']}"
                    self._add_schema(place, one["schema"], schemas, sent=True)
                    if one.get("required"):
                        self.needs.add((route, one["name"]))
                request = operation.get("requestBody", {})
                if request.get("required"):
                    self.needs.add((route, "a body"))
                for part, message in {"body": request, **operation["responses"]}.items():
                    for media_type, content in message.get("content", {}).items():
                        place, schema = f"{route} {part} {media_type} ", content.get("schema", {})
                        self._add_schema(place, schema, schemas, sent=part == "body")

    def _add_schema(self, place, schema, schemas, *, sent, inside=()):
        if not isinstance(schema, dict):
            return
        if reference := schema.get("$ref"):
            if reference in inside:
                return
            schema, inside = schemas[reference.rpartition("/")[2]], (*inside, reference)
        self.offers.add(place)
        fields = schema.get("properties", {})
        for tag in _TAGS:
            if "const" in fields.get(tag, {}):
                place += f"<{fields[tag]['const']}>"
                self.offers.add(place)
        choices = [schema["const"]] if "const" in schema else schema.get("enum", ())
        self.offers |= {f"{place} may be {choice}" for choice in choices}
        if "type" in schema:
            self.offers.add(f"{place} may be of type {schema['type']}")
        if sent:
            self.needs |= {(place, name) for name in schema.get("required", ())}
        below = [(f"{place}.{name}", field) for name, field in fields.items()]
        below += [(place, one) for one in (*schema.get("anyOf", ()), *schema.get("oneOf", ()))]
        below += [(f"{place}[]", schema.get(key)) for key in ("items", "additionalProperties")]
        below += [(f"{place}[]", one) for one in schema.get("prefixItems", ())]
        for inner_place, inner in below:
            self._add_schema(inner_place, inner, schemas, sent=sent, inside=inside)


def _is_error(cls):
    return issubclass(cls, Exception)
