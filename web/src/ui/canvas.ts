// Drawing on a canvas in the look of the page.

import type { Size } from "./size";

/** Clears a canvas and gives its context, in CSS pixels at the screen's own resolution. */
export function freshContext(canvas: HTMLCanvasElement, { width, height }: Size): CanvasRenderingContext2D {
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  // This option keeps the canvas off the graphics card, for which the page would have to wait while a 3D view draws.
  const context = canvas.getContext("2d", { willReadFrequently: true })!;
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = canvasFont();
  context.textBaseline = "middle";
  return context;
}

export function canvasFont(weight = 500): string {
  return `${weight} 12px Inter, system-ui, sans-serif`;
}

/** The colour behind one of the stylesheet's custom properties, for drawing on a canvas. */
export function color(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}
