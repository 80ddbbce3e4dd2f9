"""A contract for `lint-imports`: a kind of verdict imports only the modules that it is said to trust."""

from importlinter import Contract, ContractCheck, fields, output


def listed(text):
    """The names in lines such as "counts: contour verdict". A line with no colon names a whole package."""
    lines = (line.partition(":") for line in text)
    return [f"{folder}.{name}".strip(".") for folder, _, names in lines for name in names.split() or [""]]


class Trusted(Contract):
    """The `trusted` modules import nothing from the package but each other and those that are `proposing`."""

    trusted = fields.ListField(subfield=fields.StringField())
    proposing = fields.ListField(subfield=fields.StringField(), required=False)

    def check(self, graph, verbose):
        def modules(text):
            names = [f"verifier.{name}" for name in listed(text or [])]
            return {module for name in names for module in {name} | graph.find_descendants(name)}

        trusted, proposing = modules(self.trusted), modules(self.proposing)
        faults = [
            f"{module} imports {imported}, which is not on the list"
            for module in sorted(trusted)
            for imported in sorted(graph.find_modules_directly_imported_by(module))
            if imported.startswith("verifier") and imported not in trusted | proposing
        ]
        return ContractCheck(kept=not faults, metadata={"faults": faults})

    def render_broken_contract(self, check):
        for fault in check.metadata["faults"]:
            output.print_error(fault)
