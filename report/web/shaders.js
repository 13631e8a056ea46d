// The programs that the graphics card runs: for faces, for their shadows, and for ink.
"use strict";

/** What a vertex may have. The order gives each its place in every program. */
const ATTRIBUTES = ["place", "colour", "normal", "storey"];

const VERTEX_SHADER = `
  uniform mat4 projection;
  in vec3 place, normal;
  in vec4 colour;
  in float storey;
  uniform float pointSize;
  out vec3 at, smoothNormal;
  flat out vec3 paint;
  out float storeysUp;
  void main() {
    at = place;
    smoothNormal = normal;
    paint = colour.rgb;
    storeysUp = storey;
    gl_PointSize = pointSize;
    // What is hidden has a clear colour, and is put outside the picture.
    gl_Position = colour.a > 0.0 ? projection * vec4(place, 1.0) : vec4(2.0, 2.0, 2.0, 1.0);
  }`;

const FACE_SHADER = `
  uniform mat4 sunProjection;
  uniform highp sampler2DShadow shadows;
  uniform sampler2D drape;
  uniform bool draped;
  uniform vec4 drapeBounds;
  uniform vec3 sun, lamp;
  uniform float sunStrength, shadowTexel;
  in vec3 at, smoothNormal;
  flat in vec3 paint;
  in float storeysUp;
  out vec4 pixel;

  const vec3 SUNLIGHT = vec3(1.0, 0.98, 0.94);
  const vec3 FROM_SKY = 0.66 * vec3(0.97, 0.98, 1.0), FROM_BELOW = 0.66 * vec3(0.95, 0.93, 0.9);
  // A weak light from beside the eye tells apart two walls that are both in shade.
  const float LAMPLIGHT = 0.13;
  const float FLOOR_LINE_DARKNESS = 0.24;
  // In texels of the shadows. A face is tested from this far in front, or it would shade itself.
  const float CLEARANCE = 2.0;

  float sunlit(vec3 facing) {
    vec3 seen = (sunProjection * vec4(at + CLEARANCE * shadowTexel * facing, 1.0)).xyz * 0.5 + 0.5;
    vec3 d = vec3(0.5 / vec2(textureSize(shadows, 0)), 0.0), e = vec3(d.x, -d.y, 0.0);
    return 0.25 * (textureLod(shadows, seen + d, 0.0) + textureLod(shadows, seen - d, 0.0)
      + textureLod(shadows, seen + e, 0.0) + textureLod(shadows, seen - e, 0.0));
  }

  // A line at each floor of a wall, which fades before it would blur into its neighbours.
  float floorLine(vec3 facing) {
    float perPixel = fwidth(storeysUp);
    if (perPixel < 1e-4 || storeysUp < -0.2 || abs(facing.z) > 0.1) return 0.0;
    float line = 1.0 - min(abs(fract(storeysUp + 0.5) - 0.5) / perPixel, 1.0);
    return line * (1.0 - smoothstep(0.25, 0.5, perPixel));
  }

  void main() {
    vec3 facing = normalize(draped && smoothNormal != vec3(0.0) ? smoothNormal : cross(dFdx(at), dFdy(at)));
    vec3 own = paint * (1.0 - FLOOR_LINE_DARKNESS * floorLine(facing));
    if (draped) {
      vec2 share = (at.xy - drapeBounds.xy) / (drapeBounds.zw - drapeBounds.xy);
      own = texture(drape, vec2(share.x, 1.0 - share.y)).rgb;
    }
    vec3 light = mix(FROM_BELOW, FROM_SKY, 0.5 + 0.5 * facing.z) + LAMPLIGHT * max(dot(facing, lamp), 0.0);
    float cosine = dot(facing, sun);
    if (cosine > 0.0) light += SUNLIGHT * sunStrength * cosine * sunlit(facing);
    pixel = vec4(own * light, 1.0);
  }`;

const DEPTH_SHADER = "void main() {}";

const LINE_SHADER = `
  uniform vec3 ink;
  uniform float opacity;
  out vec4 pixel;
  void main() { pixel = vec4(ink, opacity); }`;

/** A disc of ink, in a ring of paper so that it shows on any colour. */
const PIN_HEAD_SHADER = `
  uniform vec3 ink, paper;
  out vec4 pixel;
  void main() {
    float radius = 2.0 * length(gl_PointCoord - 0.5);
    if (radius > 1.0) discard;
    pixel = vec4(mix(ink, paper, smoothstep(0.6, 0.76, radius)), 1.0 - smoothstep(0.88, 1.0, radius));
  }`;
