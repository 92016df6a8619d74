"""An independent check: the direct stiffness method with the printed element matrices, dense and slow."""

import numpy as np
from scipy.linalg import eigh

HOLDS = {"fixed": (0, 1, 2), "pin": (0, 1), "roller": (1,)}


def _element(h, EA, EI, m):
    K, M, G = np.zeros((3, 6, 6))
    axial, bending, lever = np.ix_([0, 3], [0, 3]), np.ix_([1, 2, 4, 5], [1, 2, 4, 5]), np.outer(*[[1, h, 1, h]] * 2)
    K[axial], M[axial] = EA / h * np.array([[1, -1], [-1, 1]]), m * h / 6 * np.array([[2, 1], [1, 2]])
    K[bending] = EI / h**3 * lever * [[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]]
    M[bending] = m * h / 420 * lever * [[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]
    G[bending] = lever / (30 * h) * [[36, 3, -36, 3], [3, 4, -3, -1], [-36, -3, 36, -3], [3, -1, -3, 4]]
    return K, M, G


class Frame:
    """A frame case with numeric EA, EI and mass_per_length, nodal loads, and uniform local qy on whole members."""

    def __init__(self, case):
        nodes, count = case["frame"]["nodes"], case["mesh"]["elements"]
        self.node = {name: 3 * i + np.arange(3) for i, name in enumerate(nodes)}
        size, self.elements = 3 * len(nodes), []
        for name, member in case["frame"]["members"].items():
            span = np.subtract(nodes[member["to"]], nodes[member["from"]])
            h, (c, s) = np.hypot(*span) / count, span / np.hypot(*span)
            chain = np.array(
                [self.node[member["from"]], *size + np.arange(3 * count - 3).reshape(-1, 3), self.node[member["to"]]]
            )
            size += 3 * count - 3
            for end in member.get("releases", ()):
                chain[0 if end == "start" else -1, 2], size = size, size + 1
            T = np.kron(np.eye(2), [[c, s, 0], [-s, c, 0], [0, 0, 1]])
            q = sum(load["qy"] for load in case["loads"] if load.get("member") == name)
            f = T.T @ (q * h * np.array([0, 1 / 2, h / 12, 0, 1 / 2, -h / 12]))
            matrices = [
                T.T @ matrix @ T for matrix in _element(h, member["EA"], member["EI"], member["mass_per_length"])
            ]
            self.elements += [
                (chain[i : i + 2].ravel(), *matrices, f, member["EA"] / h * (T[3] - T[0])) for i in range(count)
            ]
        self.K, self.M, self.f = np.zeros((size, size)), np.zeros((size, size)), np.zeros(size)
        for dofs, K, M, _, f, _ in self.elements:
            self.K[np.ix_(dofs, dofs)] += K
            self.M[np.ix_(dofs, dofs)] += M
            self.f[dofs] += f
        for load in case["loads"]:
            if "node" in load:
                self.f[self.node[load["node"]]] += [load.get(key, 0) for key in ("fx", "fy", "mz")]
        held = [self.node[s["node"]][i] for s in case["supports"] for i in HOLDS[s["type"]]]
        self.free = np.setdiff1d(np.flatnonzero(self.K.diagonal()), held)
        self.inner = np.ix_(self.free, self.free)

    def geometric(self, u):
        total = np.zeros_like(self.K)
        for dofs, _, _, G, _, axial in self.elements:
            total[np.ix_(dofs, dofs)] += G * (axial @ u[dofs])
        return total

    def static(self, iterations=1):
        """Displacements and reactions; with iterations, in second order."""
        u = np.zeros(len(self.f))
        for _ in range(iterations):
            K = self.K + self.geometric(u)
            u[self.free] = np.linalg.solve(K[self.inner], self.f[self.free])
        return u, K @ u - self.f

    def omegas(self):
        return eigh(self.M[self.inner], self.K[self.inner], eigvals_only=True)[::-1] ** -0.5

    def factors(self):
        theta = eigh(-self.geometric(self.static()[0])[self.inner], self.K[self.inner], eigvals_only=True)[::-1]
        return 1 / theta[theta > 1e-9 * theta[0]]

    def newmark(self, history, dt, steps, beta, gamma, a, b):
        """Displacements and reactions (steps + 1, n) from rest under f·history(t)."""
        K, M, f = self.K[self.inner], self.M[self.inner], self.f[self.free]
        C = a * M + b * K
        u, v, acceleration = 0 * f, 0 * f, np.linalg.solve(M, f * history(0.0))
        states = np.zeros((steps + 1, 3, len(self.f)))
        for k in range(steps + 1):
            states[k][:, self.free] = u, v, acceleration
            u, v = u + dt * v + (0.5 - beta) * dt**2 * acceleration, v + (1 - gamma) * dt * acceleration
            acceleration = np.linalg.solve(
                M + gamma * dt * C + beta * dt**2 * K, f * history((k + 1) * dt) - C @ v - K @ u
            )
            u, v = u + beta * dt**2 * acceleration, v + gamma * dt * acceleration
        u, v, acceleration = states.transpose(1, 0, 2)
        applied = np.outer([history(k * dt) for k in range(steps + 1)], self.f)
        return u, (u + b * v) @ self.K + (acceleration + a * v) @ self.M - applied


def random_frame(seed, bays=2, storeys=2):
    """A distorted grid with a few released girder ends."""
    random = np.random.default_rng(seed)
    nodes = {
        f"n{i}_{j}": [4 * i + random.uniform(-1, 1), 3 * j + random.uniform(-0.7, 0.7)]
        for i in range(bays + 1)
        for j in range(storeys + 1)
    }
    members, loads = {}, []
    for i, j in ((i, j) for i in range(bays + 1) for j in range(1, storeys + 1)):
        for name, other in [(f"c{i}_{j}", f"n{i}_{j - 1}"), (f"g{i}_{j}", f"n{i - 1}_{j}")][: 1 + (i > 0)]:
            values = dict(zip(("EA", "EI", "mass_per_length"), (random.uniform(1, 3, 3) * [1e5, 1e3, 1]).tolist()))
            members[name] = {"from": other, "to": f"n{i}_{j}", **values}
            if name[0] == "g":
                members[name]["releases"] = [end for end in ("start", "end") if random.random() < 0.25]
                loads.append({"type": "distributed", "member": name, "axes": "local", "qy": -random.uniform(1, 9)})
        loads.append({"type": "point", "node": f"n{i}_{j}", "fx": random.normal(), "fy": -random.uniform(0, 30)})
    loads.append({"type": "moment", "node": "n0_1", "mz": random.normal()})
    supports = [{"node": f"n{i}_0", "type": ("fixed", "pin")[i % 2]} for i in range(bays + 1)]
    frame = {"nodes": nodes, "members": members}
    return {"frame": frame, "supports": supports, "loads": loads, "mesh": {"elements": 1 + seed % 3}}
