// A triangle mesh, as drawn.py writes it: its normals, its creases, and where a click meets it.
"use strict";

/** Faces that meet at more than about 25° have a line between them. A curved wall has none. */
const CREASE_COSINE = 0.9;

class Mesh {
  /** Each vertex ends with one owner, so that an owner can be coloured or hidden by its vertices. */
  constructor({ x, y, z, faces, owner }) {
    const { corners, sources, owners } = welded(x, y, z, faces, owner);
    Object.assign(this, { faces: corners, owners, places: new Float32Array(3 * owners.length) });
    sources.forEach((source, vertex) => {
      this.places[3 * vertex] = x[source] / 100;
      this.places[3 * vertex + 1] = y[source] / 100;
      this.places[3 * vertex + 2] = z[source] / 100;
    });
    this.faceNormals = faceNormals(this);
    Object.assign(this, creases(this));
  }

  /** For ground that is shaded as smooth. Its upright faces do not count. */
  vertexNormals() {
    const normals = new Float32Array(this.places.length);
    this.faces.forEach((vertex, corner) => {
      const face = corner - (corner % 3);
      const weight = this.faceNormals[face + 2];
      for (let axis = 0; axis < 3; axis++) normals[3 * vertex + axis] += weight * this.faceNormals[face + axis];
    });
    for (let i = 0; i < normals.length; i += 3) {
      const length = Math.hypot(normals[i], normals[i + 1], normals[i + 2]) || 1;
      for (let axis = 0; axis < 3; axis++) normals[i + axis] /= length;
    }
    return normals;
  }

  /** The face nearest the eye on the line of sight through a point, of the owners that are shown. */
  hit(point, axes, isShown) {
    const { places, faces, owners } = this;
    const [across, up, out] = axes.map(([x, y, z]) => {
      const start = dot(point, [x, y, z]);
      const along = (_, i) => x * places[3 * i] + y * places[3 * i + 1] + z * places[3 * i + 2] - start;
      return new Float64Array(owners.length).map(along);
    });
    const swept = (a, b) => across[a] * up[b] - across[b] * up[a];
    let nearest = null;
    for (let i = 0; i < faces.length; i += 3) {
      const a = faces[i], b = faces[i + 1], c = faces[i + 2];
      const u = swept(b, c), v = swept(c, a), w = swept(a, b), whole = u + v + w;
      if (!whole || u * whole < 0 || v * whole < 0 || w * whole < 0 || !isShown(owners[a])) continue;
      const towards = (u * out[a] + v * out[b] + w * out[c]) / whole;
      if (nearest && nearest.towards >= towards) continue;
      nearest = { towards, owner: owners[a], normal: this.faceNormals.slice(i, i + 3) };
    }
    return nearest;
  }
}

/** One vertex for each place and owner. A face that is left with two corners is dropped. */
function welded(x, y, z, faces, faceOwners) {
  const slots = new Int32Array(2 ** Math.ceil(Math.log2(1.5 * faces.length + 1))).fill(-1);
  const [sources, owners, corners] = [0, 1, 2].map(() => new Uint32Array(faces.length));
  let [count, kept] = [0, 0];
  const vertexFor = (i, owner) => {
    // The large primes are those of Teschner and others, "Optimized Spatial Hashing".
    const hash = Math.imul(x[i], 73856093) ^ Math.imul(y[i], 19349663) ^ Math.imul(z[i], 83492791);
    for (let slot = (hash ^ (hash >>> 15)) + owner; ; slot++) {
      const vertex = slots[(slot &= slots.length - 1)];
      if (vertex < 0) {
        sources[count] = i;
        owners[count] = owner;
        return (slots[slot] = count++);
      }
      const j = sources[vertex];
      if (owners[vertex] === owner && x[i] === x[j] && y[i] === y[j] && z[i] === z[j]) return vertex;
    }
  };
  for (let i = 0; i < faces.length; i += 3) {
    const owner = faceOwners ? faceOwners[i / 3] : 0;
    const a = (corners[kept] = vertexFor(faces[i], owner));
    const b = (corners[kept + 1] = vertexFor(faces[i + 1], owner));
    const c = (corners[kept + 2] = vertexFor(faces[i + 2], owner));
    if (a !== b && b !== c && c !== a) kept += 3;
  }
  return { corners: corners.slice(0, kept), sources: sources.slice(0, count), owners: owners.slice(0, count) };
}

/** Unit vectors, or zeros for a face with no area. */
function faceNormals({ places, faces }) {
  const normals = new Float32Array(faces.length);
  for (let i = 0; i < faces.length; i += 3) {
    const a = 3 * faces[i], b = 3 * faces[i + 1], c = 3 * faces[i + 2];
    const x = places[b] - places[a], y = places[b + 1] - places[a + 1], z = places[b + 2] - places[a + 2];
    const u = places[c] - places[a], v = places[c + 1] - places[a + 1], w = places[c + 2] - places[a + 2];
    const east = y * w - z * v, north = z * u - x * w, up = x * v - y * u;
    const length = Math.sqrt(east * east + north * north + up * up) || 1;
    normals[i] = east / length;
    normals[i + 1] = north / length;
    normals[i + 2] = up / length;
  }
  return normals;
}

/** `edges` has two vertices for each fold and each open rim. The mesh is `closed` if it has no rim. */
function creases({ faces, owners, faceNormals: normals }) {
  const end = (side) => faces[side % 3 === 2 ? side - 2 : side + 1];
  // A side is numbered by the corner at which it starts. Until it meets the side of the next face,
  // it waits in a list that belongs to its lower vertex.
  const [first, next] = [new Int32Array(owners.length).fill(-1), new Int32Array(faces.length)];
  const edges = [];
  for (let side = 0; side < faces.length; side++) {
    const low = Math.min(faces[side], end(side)), high = Math.max(faces[side], end(side));
    let before = -1, other = first[low];
    while (other >= 0 && faces[other] !== high && end(other) !== high) other = next[(before = other)];
    if (other < 0) {
      next[side] = first[low];
      first[low] = side;
      continue;
    }
    if (before < 0) first[low] = next[other];
    else next[before] = next[other];
    const a = side - (side % 3), b = other - (other % 3);
    const cosine = normals[a] * normals[b] + normals[a + 1] * normals[b + 1] + normals[a + 2] * normals[b + 2];
    // Rounding to centimetres may turn a sliver over, and that is no fold.
    if (Math.abs(cosine) < CREASE_COSINE) edges.push(low, high);
  }
  const folds = edges.length;
  for (const waiting of first) {
    for (let side = waiting; side >= 0; side = next[side]) edges.push(faces[side], end(side));
  }
  return { edges: Uint32Array.from(edges), closed: edges.length === folds };
}
