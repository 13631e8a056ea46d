// Vectors in space, as arrays of x, y and z, and parallel projections made of them.
"use strict";

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = ([x, y, z], [u, v, w]) => [y * w - z * v, z * u - x * w, x * v - y * u];
const unit = (vector) => vector.map((part) => part / Math.hypot(...vector));
const stepped = (from, along, distance) => from.map((part, axis) => part + along[axis] * distance);

/** For an eye in some direction: unit vectors to the right of its picture, up it, and out of it. */
function axesFacing(eye) {
  const right = eye[0] || eye[1] ? unit([-eye[1], eye[0], 0]) : [1, 0, 0];
  return [right, cross(unit(eye), right), unit(eye)];
}

/** The least and the greatest that points reach along each of some axes. Each list is x, y, z, x… */
function spans(lists, axes) {
  return axes.map(([x, y, z]) => {
    let [low, high] = [Infinity, -Infinity];
    for (const places of lists) {
      for (let i = 0; i < places.length; i += 3) {
        const along = x * places[i] + y * places[i + 1] + z * places[i + 2];
        low = Math.min(low, along);
        high = Math.max(high, along);
      }
    }
    return [low, high];
  });
}

const SITE_AXES = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];
const middleOf = ([low, high]) => (low + high) / 2;
const lengthOf = ([low, high]) => high - low;

/** The eight corners of a box that has a span along each of SITE_AXES. */
const cornersOf = ([xs, ys, zs]) => xs.flatMap((x) => ys.flatMap((y) => zs.flatMap((z) => [x, y, z])));

/** The matrix, column by column, that takes a span along each axis to WebGL's cube. */
function projection(axes, box) {
  // WebGL's depth grows away from the eye.
  const scales = [2, 2, -2].map((side, row) => side / lengthOf(box[row]));
  const column = (part) => [...axes.map((axis, row) => axis[part] * scales[row]), 0];
  return [...[0, 1, 2].flatMap(column), ...box.map((span, row) => -middleOf(span) * scales[row]), 1];
}
