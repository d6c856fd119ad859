// Draws shapes with three.js. Nothing animates by itself: each call is one frame.

import {
  BoxGeometry,
  BufferAttribute,
  BufferGeometry,
  CylinderGeometry,
  DirectionalLight,
  DoubleSide,
  HemisphereLight,
  LineBasicMaterial,
  LineSegments,
  Matrix4,
  Mesh,
  MeshBasicMaterial,
  MeshLambertMaterial,
  OrthographicCamera,
  Points,
  PointsMaterial,
  Scene,
  SphereGeometry,
  Vector3,
  WebGLRenderer,
  type Material,
  type Object3D,
} from "three";
import { LineMaterial } from "three/addons/lines/LineMaterial.js";
import { LineSegments2 } from "three/addons/lines/LineSegments2.js";
import { LineSegmentsGeometry } from "three/addons/lines/LineSegmentsGeometry.js";
import type { Xyz } from "../api/record";
import { distinctDots, projectCloud, type Camera } from "./camera";
import { GLASS_OPACITY, isDense, type Cloud, type Shape } from "./shapes";
import { along, between, minus, norm, radians, unit } from "./vector";

/** Up to this many dots, drawing them all is quicker than choosing among them. */
const FEW_DOTS = 5000;

/** A sheet has no inside, and the hits and outlines that lie on a surface are to show. */
const SURFACE = {
  side: DoubleSide,
  flatShading: true,
  polygonOffset: true,
  polygonOffsetFactor: 2,
  polygonOffsetUnits: 2,
};

const vector = (xyz: Xyz) => new Vector3(...xyz);

function chooseDots(geometry: BufferGeometry, dots: Cloud, camera: Camera): void {
  const total = dots.points.length / 3;
  if (total <= FEW_DOTS) return geometry.setDrawRange(0, dots.count ?? total);
  const chosen = distinctDots(projectCloud(camera, dots), dots.weight, camera);
  geometry.index ??= new BufferAttribute(new Uint32Array(total), 1);
  geometry.index.set(chosen).needsUpdate = true;
  geometry.setDrawRange(0, chosen.length);
}

export class WebGlPainter {
  private readonly renderer: WebGLRenderer;
  private readonly solids = {
    rod: new CylinderGeometry(1, 1, 1, 32),
    ball: new SphereGeometry(1, 16, 12),
    block: new BoxGeometry(),
    glass: new BoxGeometry(),
  };
  private readonly materials = new Map<string, Material>();
  private readonly clouds = new Map<Float32Array, BufferGeometry>();

  constructor(private readonly context: WebGL2RenderingContext) {
    this.renderer = new WebGLRenderer({ canvas: context.canvas, context, alpha: true });
  }

  /** Gives nothing while the context is lost. */
  paint(shapes: Shape[], camera: Camera, pixelRatio: number): ImageBitmap | undefined {
    const { context } = this;
    const canvas = context.canvas as OffscreenCanvas;
    if (context.isContextLost()) return undefined;

    const [x, y] = [camera.width / camera.scale / 2, camera.height / camera.scale / 2];
    const eye = new OrthographicCamera(-x, x, y, -y, -camera.depth, camera.depth);
    eye.position.set(...camera.target);
    eye.setRotationFromMatrix(new Matrix4().makeBasis(vector(camera.right), vector(camera.up), vector(camera.back)));

    const [sky, lamp] = [new HemisphereLight(0xffffff, 0x888899, 2), new DirectionalLight(0xffffff, 1.2)];
    sky.position.set(0, 0, 1);
    lamp.position.set(...along(along(camera.back, camera.up, 0.7), camera.right, -0.6));
    const scene = new Scene().add(sky, lamp, ...shapes.map((shape) => this.build(shape, camera)));

    const { width, height } = canvas;
    const [wanted, wantedHeight] = [camera.width, camera.height].map((side) => Math.floor(side * pixelRatio));
    if (width !== wanted || height !== wantedHeight) {
      this.renderer.setDrawingBufferSize(camera.width, camera.height, pixelRatio);
    }
    this.renderer.render(scene, eye);
    this.releaseCloudsExcept(shapes);
    // Reading a pixel waits for the frame, here and not on the page, so that frames never queue up in the driver.
    context.readPixels(0, 0, 1, 1, context.RGBA, context.UNSIGNED_BYTE, new Uint8Array(4));
    return context.isContextLost() ? undefined : canvas.transferToImageBitmap();
  }

  private build(shape: Shape, camera: Camera): Object3D {
    if ("points" in shape) return this.buildCloud(shape, camera);
    const mesh = new Mesh(this.solids[shape.kind], this.material(shape));
    if (shape.kind === "rod") {
      const axis = minus(shape.to, shape.from);
      mesh.position.set(...between(shape.from, shape.to, 0.5));
      mesh.quaternion.setFromUnitVectors(new Vector3(0, 1, 0), vector(unit(axis)));
      mesh.scale.set(shape.radius, norm(axis), shape.radius);
    } else if (shape.kind === "ball") {
      mesh.position.set(...shape.at);
      mesh.scale.setScalar(shape.radius);
    } else {
      mesh.position.set(...between(shape.min, shape.max, 0.5));
      mesh.scale.set(...minus(shape.max, shape.min));
    }
    return mesh;
  }

  private buildCloud(shape: Shape & Cloud, camera: Camera): Object3D {
    const isWide = shape.kind === "lines" && !isDense(shape);
    const geometry =
      this.clouds.get(shape.points) ??
      (isWide
        ? new LineSegmentsGeometry().setPositions(shape.points)
        : new BufferGeometry().setAttribute("position", new BufferAttribute(shape.points, 3)));
    this.clouds.set(shape.points, geometry);
    if (shape.kind === "dots") chooseDots(geometry, shape, camera);
    const material = this.material(shape);
    let object: Object3D;
    if (isWide) object = new LineSegments2(geometry as LineSegmentsGeometry, material as LineMaterial);
    else if (shape.kind === "lines") object = new LineSegments(geometry, material);
    else if (shape.kind === "dots") object = new Points(geometry, material);
    else object = new Mesh(geometry, material);
    object.frustumCulled = false;
    for (const { center, axis, degrees } of shape.turns ?? []) {
      object.position.sub(vector(center)).applyAxisAngle(vector(axis), radians(degrees)).add(vector(center));
      object.rotateOnWorldAxis(vector(axis), radians(degrees));
    }
    return object;
  }

  private material(shape: Shape): Material {
    const tint = { color: shape.color };
    const weight = "weight" in shape ? shape.weight : 0;
    const kind = shape.kind === "lines" && isDense(shape) ? "hairlines" : shape.kind;
    const key = `${kind} ${tint.color} ${weight}`;
    const make = {
      rod: () => new MeshLambertMaterial(tint),
      ball: () => new MeshLambertMaterial(tint),
      block: () => new MeshLambertMaterial(tint),
      glass: () => new MeshBasicMaterial({ ...tint, transparent: true, opacity: GLASS_OPACITY, depthWrite: false }),
      faces: () => new MeshLambertMaterial({ ...tint, ...SURFACE }),
      dots: () => new PointsMaterial({ ...tint, size: weight, sizeAttenuation: false }),
      lines: () => new LineMaterial({ ...tint, linewidth: weight }),
      hairlines: () => new LineBasicMaterial(tint),
    };
    const material = this.materials.get(key) ?? make[kind]();
    this.materials.set(key, material);
    return material;
  }

  private releaseCloudsExcept(shapes: Shape[]): void {
    const inUse = new Set(shapes.map((shape) => "points" in shape && shape.points));
    for (const [points, geometry] of this.clouds) {
      if (inUse.has(points)) continue;
      geometry.dispose();
      this.clouds.delete(points);
    }
  }
}
