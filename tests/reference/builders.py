"""Graph families straight from their definitions."""


def squared_distance(positions, u, v):
    dx, dy = positions[u][0] - positions[v][0], positions[u][1] - positions[v][1]
    return dx * dx + dy * dy


def lattice_like(degrees, positions):
    nodes = range(len(degrees))
    neighbours = [set() for _ in nodes]
    for u in nodes:
        for v in sorted(nodes, key=lambda v, u=u: (squared_distance(positions, u, v), v)):
            if v != u and all(len(neighbours[w]) < degrees[w] for w in (u, v)):
                neighbours[u].add(v)
                neighbours[v].add(u)
    return sorted([u, v] for u in nodes for v in neighbours[u] if u < v)


def closest_first(degrees, positions):
    nodes, free, edges = range(len(degrees)), list(degrees), []
    pairs = [(squared_distance(positions, u, v), u, v) for u in nodes for v in nodes if u < v]
    for _, u, v in sorted(pairs):
        if free[u] and free[v]:
            free[u] -= 1
            free[v] -= 1
            edges.append([u, v])
    return sorted(edges)
