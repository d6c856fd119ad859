// What is written over a 3D view: its labels and the machine's axes.

import type { Xyz } from "../api/record";
import { canvasFont, color } from "../ui/canvas";
import { project, type Camera } from "./camera";
import type { Label } from "./shapes";
import { dot } from "./vector";

type Context = CanvasRenderingContext2D;

const MOST_LABELS = 60;
/** The upper right corner that the view's buttons cover, in pixels. */
const BUTTONS = { width: 330, middle: 30 };

export function paintLabels(context: Context, labels: Label[], camera: Camera): void {
  const taken = [{ left: camera.width - BUTTONS.width, right: camera.width, y: BUTTONS.middle }];
  const paper = color("surface");
  context.font = canvasFont(600);
  const isInSight = ({ at }: Label) => {
    const [x, y] = project(camera, at);
    return x >= 0 && x <= camera.width && y >= 0 && y <= camera.height;
  };
  for (const label of labels.filter(isInSight).slice(0, MOST_LABELS)) {
    const [x, anchorY] = project(camera, label.at);
    const width = context.measureText(label.text).width + 12;
    const left = x + 14 + width < camera.width ? x + 14 : x - 14 - width;
    const isFree = (y: number) =>
      y > 10 && !taken.some((t) => left < t.right && t.left < left + width && Math.abs(t.y - y) < 22);
    const y = [-22, 22, -46].map((rise) => anchorY + (label.below ? -rise : rise)).find(isFree);
    if (y === undefined) continue;
    taken.push({ left, right: left + width, y });

    context.strokeStyle = color(label.color);
    context.fillStyle = paper;
    context.lineWidth = 1;
    context.beginPath();
    context.moveTo(x, anchorY);
    context.lineTo(left > x ? left : left + width, y);
    context.roundRect(left, y - 10, width, 20, 4);
    context.fill();
    context.stroke();
    context.fillStyle = context.strokeStyle;
    context.fillText(label.text, left + 6, y + 0.5);
  }
}

/** The machine's axes, in the lower left corner. */
export function paintAxes(context: Context, camera: Camera): void {
  const axes: Record<string, Xyz> = { X: [1, 0, 0], Y: [0, 1, 0], Z: [0, 0, 1] };
  const [x, y] = [34, camera.height - 34];
  context.fillStyle = context.strokeStyle = color("muted");
  context.lineWidth = 1.25;
  context.textAlign = "center";
  context.beginPath();
  for (const [name, axis] of Object.entries(axes)) {
    const [dx, dy] = [dot(axis, camera.right), -dot(axis, camera.up)];
    if (Math.hypot(dx, dy) < 0.2) continue;
    context.moveTo(x, y);
    context.lineTo(x + 18 * dx, y + 18 * dy);
    context.fillText(name, x + 27 * dx, y + 27 * dy);
  }
  context.stroke();
}
