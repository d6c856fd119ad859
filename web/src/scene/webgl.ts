// Draws shapes with three.js. Nothing animates by itself: each call is one frame.

import {
  BoxGeometry,
  BufferAttribute,
  BufferGeometry,
  CylinderGeometry,
  DirectionalLight,
  HemisphereLight,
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
import { color } from "../state/preferences";
import type { Camera } from "./camera";
import type { Cloud, Shape } from "./shapes";
import { along, between, minus, norm, radians, unit } from "./vector";

const vector = (xyz: Xyz) => new Vector3(...xyz);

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

  constructor(canvas: HTMLCanvasElement, context: WebGL2RenderingContext) {
    this.renderer = new WebGLRenderer({ canvas, context, alpha: true });
  }

  paint(shapes: Shape[], camera: Camera): void {
    const [x, y] = [camera.width / camera.scale / 2, camera.height / camera.scale / 2];
    const eye = new OrthographicCamera(-x, x, y, -y, -camera.depth, camera.depth);
    eye.position.set(...camera.target);
    eye.setRotationFromMatrix(new Matrix4().makeBasis(vector(camera.right), vector(camera.up), vector(camera.back)));

    const [sky, lamp] = [new HemisphereLight(0xffffff, 0x888899, 2), new DirectionalLight(0xffffff, 1.2)];
    sky.position.set(0, 0, 1);
    lamp.position.set(...along(along(camera.back, camera.up, 0.7), camera.right, -0.6));
    const scene = new Scene().add(sky, lamp, ...shapes.map((shape) => this.build(shape)));

    const { width, height } = this.renderer.domElement;
    const [wanted, wantedHeight] = [camera.width, camera.height].map((side) => Math.floor(side * devicePixelRatio));
    if (width !== wanted || height !== wantedHeight) {
      this.renderer.setDrawingBufferSize(camera.width, camera.height, devicePixelRatio);
    }
    this.renderer.render(scene, eye);
    this.releaseCloudsExcept(shapes);
  }

  dispose(): void {
    this.renderer.dispose();
    this.renderer.forceContextLoss();
  }

  private build(shape: Shape): Object3D {
    if ("points" in shape) return this.buildCloud(shape);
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

  private buildCloud(shape: Shape & Cloud): Object3D {
    const geometry =
      this.clouds.get(shape.points) ??
      (shape.kind === "lines"
        ? new LineSegmentsGeometry().setPositions(shape.points)
        : new BufferGeometry().setAttribute("position", new BufferAttribute(shape.points, 3)));
    this.clouds.set(shape.points, geometry);
    geometry.setDrawRange(0, shape.count ?? Infinity);
    const object =
      geometry instanceof LineSegmentsGeometry
        ? new LineSegments2(geometry, this.material(shape) as LineMaterial)
        : new Points(geometry, this.material(shape));
    for (const { center, axis, degrees } of shape.turns ?? []) {
      object.position.sub(vector(center)).applyAxisAngle(vector(axis), radians(degrees)).add(vector(center));
      object.rotateOnWorldAxis(vector(axis), radians(degrees));
    }
    return object;
  }

  private material(shape: Shape): Material {
    const tint = { color: color(shape.color) };
    const weight = "weight" in shape ? shape.weight : 0;
    const key = `${shape.kind} ${tint.color} ${weight}`;
    const make = {
      rod: () => new MeshLambertMaterial(tint),
      ball: () => new MeshLambertMaterial(tint),
      block: () => new MeshLambertMaterial(tint),
      glass: () => new MeshBasicMaterial({ ...tint, transparent: true, opacity: 0.16, depthWrite: false }),
      dots: () => new PointsMaterial({ ...tint, size: weight, sizeAttenuation: false }),
      lines: () => new LineMaterial({ ...tint, linewidth: weight }),
    };
    const material = this.materials.get(key) ?? make[shape.kind]();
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
