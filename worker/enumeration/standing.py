"""How far a result can be trusted, in sentences, for the formats that are published."""

from worker.enumeration.result import Enumeration


def standing(result: Enumeration, modulus: int | None) -> list[str]:
    """`modulus` is that of the values as they are shown."""
    sentences = [f"DISPUTED: {result.disputed}."] if result.disputed else []
    sentences.append(
        f"These are residues modulo {modulus}, not exact values."
        if modulus
        else "The values are exact."
    )
    if result.imported:
        sentences.append(f"The series was {result.imported}.")
    else:
        commit = f" (commit {result.provenance.commit})" if result.provenance.commit else ""
        sentences.append(f"Counted by trailmill {result.provenance.version}{commit}.")
    if result.confirmed_steps is not None:
        sentences.append(f"Confirmed by an independent recount to {result.confirmed_steps} steps.")
    elif result.imported:
        sentences.append("Not confirmed by the server that imported it.")
    else:
        sentences.append("Not confirmed by a recount.")
    return sentences


def subject(result: Enumeration) -> str:
    """Such as "closed trails on the square lattice"."""
    names = {field: name.replace("_", " ") for field, name in result.request.problem.names.items()}
    ensemble = f" ({names['ensemble']})" if "ensemble" in result.request.problem.fields else ""
    return f"{names['model']}{ensemble} on the {names['lattice']} lattice"
