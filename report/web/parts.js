// Turns the meshes of drawn.py into the parts that renderer.js draws.
"use strict";

const EDGE_OPACITY = 0.3;
/** The edges of buildings darken up to a limit, as a cell grows to so many pixels. */
const [DARKEST_EDGE, FULL_EDGE_PIXELS] = [0.45, 18];
/** Each edge of a roof in a row is drawn twice, and so fainter. */
const ROOF_EDGE_SHARE = 0.55;
/** How far buildings reach into the block, as a share of the site's diagonal. */
const SINKING = 1 / 200;

/** A mesh that looks the same at every frame: draped, of one colour, or of one for each owner. */
function plainPart(data) {
  const mesh = new Mesh(data);
  if (data.faceted) return { mesh, normal: new Float32Array(mesh.places.length), edges: 0 };
  if (data.draped) return { mesh, normal: mesh.vertexNormals(), edges: 0 };
  const colour = vertexColours(mesh, (owner) => (data.colours ? owner : 0), data.colours ?? [data.colour]);
  return { mesh, colour, edges: data.edges === false ? 0 : EDGE_OPACITY };
}

/** A mesh whose owners are the run's solids, which give it its colours and its storeys. */
function solidsPart(data, { ground, run: { solids } }) {
  const mesh = new Mesh(data);
  // A gable's edges are those of the tiles and the walls beside it.
  const tiled = data.roof === "tiles";
  if (data.roof) return { mesh, ofSolids: true, tiled, edgeShare: tiled ? ROOF_EDGE_SHARE : 0 };
  const [west, south, east, north] = ground.bounds;
  const depth = SINKING * Math.hypot(east - west, north - south);
  const storey = new Float32Array(mesh.owners.length);
  mesh.owners.forEach((solid, vertex) => {
    let z = mesh.places[3 * vertex + 2];
    // The top of the block is coarser than the terrain, and may dip below a building's base.
    if (solids.level[solid] <= 0 && z <= solids.bottom[solid]) {
      z = mesh.places[3 * vertex + 2] = Math.min(z, Math.max(z - depth, ground.block.base));
    }
    const floor = solids.floor[solid];
    storey[vertex] = ((z - floor) / (solids.top[solid] - floor)) * solids.storeys[solid];
  });
  return { mesh, storey, ofSolids: true };
}

const partOf = (data, shown) => (data.ofSolids ? solidsPart(data, shown) : plainPart(data));

/** Colours the solids as the key says, and hides those that do not yet stand. */
function colourSolids(part, shown) {
  const [classOf, colours] = solidColours(shown, part.tiled);
  part.colour = vertexColours(part.mesh, classOf, colours, shown.standing);
}

const solidEdgeOpacity = (cellPixels) => DARKEST_EDGE * Math.min(1, cellPixels / FULL_EDGE_PIXELS);

/** Each vertex in `colours[classOf(owner)]`. Owners from `count` on are clear. */
function vertexColours({ owners }, classOf, colours, count = Infinity) {
  const table = new Uint32Array(Uint8Array.from(colours.flatMap((c) => [...channels(c), 255])).buffer);
  return new Uint8Array(owners.map((owner) => (owner < count ? table.at(classOf(owner)) : 0)).buffer);
}
