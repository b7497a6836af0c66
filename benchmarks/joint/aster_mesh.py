"""Meshes an exported joint with Gmsh, parts it along the glue, and writes Code_Aster's format."""

import gmsh
import numpy as np

SHAPES = {3: "TRIA3", 4: "QUAD4"}
GRIP_SIZE = 8  # In sizes of the other cells.


def read_groups(geometry, size):
    """The nodes' x and y by tag, and the linear cells of each physical group."""
    gmsh.initialize(["gmsh", "-setnumber", "size", str(size), "-v", "0"])
    try:
        gmsh.open(str(geometry))
        gmsh.option.setNumber("Mesh.RecombineAll", 1)
        # Towards the grip the tie's stress is uniform, so its cells may grow.
        points = gmsh.model.getEntities(0)
        grip = [each for each in points if gmsh.model.getValue(*each, [])[0] == 0]
        gmsh.model.mesh.setSize(grip, GRIP_SIZE * size)
        gmsh.model.mesh.generate(2)
        tags, coordinates, _ = gmsh.model.mesh.getNodes()
        nodes = dict(zip(tags.tolist(), coordinates.reshape(-1, 3)[:, :2].tolist(), strict=True))
        groups = {}
        for dimension, group in gmsh.model.getPhysicalGroups():
            cells = groups[gmsh.model.getPhysicalName(dimension, group)] = []
            for entity in gmsh.model.getEntitiesForPhysicalGroup(dimension, group):
                for _, own, corners in zip(
                    *gmsh.model.mesh.getElements(dimension, entity), strict=True
                ):
                    cells += np.reshape(corners, (len(own), -1)).tolist()
        return nodes, groups
    finally:
        gmsh.finalize()


def insert_glue(nodes, groups):
    """Gives the strap its own nodes along the interface, and joins them by flat cells."""
    edges = [sorted(edge, key=nodes.get) for edge in groups.pop("interface_strap")]
    copies = {tag: max(nodes) + tag for tag in {tag for edge in edges for tag in edge}}
    nodes |= {copy: nodes[tag] for tag, copy in copies.items()}
    groups["layer_strap"] = [[copies.get(tag, tag) for tag in c] for c in groups["layer_strap"]]
    groups["glue"] = [[left, right, copies[right], copies[left]] for left, right in edges]


def write_mesh(geometry, size, path):
    """Returns the number of unknowns."""
    nodes, groups = read_groups(geometry, size)
    insert_glue(nodes, groups)
    lines = ["COOR_2D", *(f"N{tag} {x!r} {y!r}" for tag, (x, y) in nodes.items()), "FINSF"]
    first = 1
    for name, cells in groups.items():
        if name.startswith("support"):
            tags = sorted({tag for cell in cells for tag in cell})
            lines += ["GROUP_NO", name, *(f"N{tag}" for tag in tags), "FINSF"]
            continue
        numbered = dict(enumerate(cells, first))
        first += len(cells)
        for corners in sorted({len(cell) for cell in cells}):
            lines.append(SHAPES[corners])
            for number, cell in numbered.items():
                if len(cell) == corners:
                    lines.append(" ".join([f"M{number}", *(f"N{tag}" for tag in cell)]))
            lines.append("FINSF")
        lines += ["GROUP_MA", name, *(f"M{number}" for number in numbered), "FINSF"]
    path.write_text("\n".join([*lines, "FIN", ""]))
    return 2 * len(nodes)
