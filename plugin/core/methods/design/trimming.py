"""A program: WNTR's skeletoniser, which writes EPANET's files into its working directory.

It reads model.inp and the arguments of `trim` in request.json there, and writes skeleton.inp and
members.json.
"""

from __future__ import annotations

import json
from pathlib import Path

_FLOW_EXPONENT = 1.852


def trim(limit_m: float, junctions: list[str], pipes: list[str]) -> None:
    from wntr.morph import skeletonize
    from wntr.network import WaterNetworkModel, write_inpfile

    model = WaterNetworkModel("model.inp")
    emitters = [name for name, junction in model.junctions() if junction.emitter_coefficient]
    # WNTR's equivalent pipes are those of the Hazen-Williams formula.
    merge = model.options.hydraulic.headloss == "H-W"
    roughness = {name: pipe.roughness for name, pipe in model.pipes()}
    model, members = skeletonize(
        model,
        limit_m * (1 + 1e-6),
        series_pipe_merge=merge,
        parallel_pipe_merge=merge,
        pipes_to_exclude=pipes,
        junctions_to_exclude=junctions + emitters,
        return_map=True,
        return_copy=False,
    )
    # An equivalent length in place of an equivalent roughness leaves each group its own roughness.
    for name, pipe in model.pipes():
        pipe.length *= (roughness[name] / pipe.roughness) ** _FLOW_EXPONENT
        pipe.roughness = roughness[name]
    write_inpfile(model, "skeleton.inp")
    Path("members.json").write_text(json.dumps(members), "ascii")


if __name__ == "__main__":
    trim(*json.loads(Path("request.json").read_text("ascii")))
