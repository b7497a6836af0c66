"""The joint's constants in Code_Aster's terms."""

import numpy as np


def with_means(table, means):
    return {key: means.get(value, value) for key, value in table.items()}


def isotropic_as_ply(material):
    young, poisson, expansion = (material[key] for key in ("young", "poisson", "expansion"))
    moduli = {"e1": young, "e2": young, "g12": young / (2 + 2 * poisson)}
    return moduli | dict(nu12=poisson, nu23=poisson, expansion1=expansion, expansion2=expansion)


def width_expansion(plies, thicknesses):
    """That of the whole joint, if each cross-section is free along x. A row is one section."""
    stiffness, thermal = [], []
    for ply in plies:
        coupling = -ply["nu12"] / ply["e1"]
        stiffness.append(np.linalg.inv([[1 / ply["e1"], coupling], [coupling, 1 / ply["e2"]]]))
        thermal.append(stiffness[-1] @ [ply["expansion1"], ply["expansion2"]])
    a, n = np.tensordot(thicknesses, stiffness, 1), thicknesses @ np.array(thermal)
    coupled = a[:, 0, 1] / a[:, 0, 0]
    return np.sum(n[:, 1] - coupled * n[:, 0]) / np.sum(a[:, 1, 1] - coupled * a[:, 0, 1])


def aster_constants(tables, design):
    means = {name: each.get("value") for name, each in tables["variables"].items()} | design
    carbon = with_means(tables["materials"]["carbon"], means)
    titanium = isotropic_as_ply(tables["materials"]["titanium"])
    glue = with_means(tables["interfaces"]["glue"], means)
    tie, x = tables["layers"][0], np.linspace(0, tables["specimen"]["length"], 2000)
    end = tie["span"][1]
    kinks = end - means["land"] - np.array([means["taper"], 0])
    strap = np.interp(x, kinks, [means["tip"], means["thickness"]], left=0)
    across = width_expansion(
        [carbon, titanium], np.column_stack([tie["thickness"] * (x < end), strap])
    )

    def orthotropic(ply):
        """Plane strain holds the width, so the joint's own shrinkage is taken off across it."""
        return {
            **dict(E_L=ply["e1"], E_T=ply["e2"], E_N=ply["e2"]),
            **dict(G_LT=ply["g12"], G_LN=ply["g12"], G_TN=ply["e2"] / (2 + 2 * ply["nu23"])),
            **dict(NU_LT=ply["nu12"], NU_LN=ply["nu12"], NU_TN=ply["nu23"]),
            **dict(ALPHA_L=ply["expansion1"], ALPHA_T=ply["expansion2"]),
            "ALPHA_N": float(ply["expansion2"] - across),
        }

    return {
        "carbon": orthotropic(carbon),
        "titanium": orthotropic(titanium),
        "glue": {
            **dict(SIGM_C_N=glue["normal_strength"], SIGM_C_T=glue["shear_strength"]),
            **dict(GC_N=glue["normal_work"], GC_T=glue["shear_work"], ETA_BK=glue["bk_exponent"]),
            **dict(K=glue["stiffness"], C_RUPT=1e-6, CRIT_INIT="YE"),
        },
        "temperature_change": -means["cooling"],
        "width": tables["specimen"]["width"],
    }
