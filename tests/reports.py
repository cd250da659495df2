from models.catalogue import model_for
from models.outputs import sections, viewed


def report(result, view):
    return sections(model_for(result.attrs["kind"]).outputs, viewed(result, view))
